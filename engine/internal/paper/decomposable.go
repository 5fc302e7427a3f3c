package paper

import (
	"context"

	"github.com/zigbar/zigbar/engine/internal/gf2"
	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// IsIntervalDecomp runs [Interval] on a minimal presentation and sorts its
// output into the bars that [TestInterval] finds to be summands and the others.
// The module is interval decomposable when there are no others. If progress is
// not nil, it is told how much is done.
func IsIntervalDecomp(ctx context.Context, m *module.Presentation, progress func(done, total int)) (summands, others []plane.Bar, decomposable bool, err error) {
	const half = 500 // each of the two steps counts for half of the progress
	report := func(start, done, total int) {
		if progress != nil {
			progress(start+half*done/total, 2*half)
		}
	}
	bars, err := Interval(ctx, zigzag.New(m), func(done, total int) { report(0, done, total) }) // Step 1
	if err != nil {
		return nil, nil, false, err
	}
	parts := NewParts(m)
	for i, bar := range bars { // Step 2
		copies, err := TestInterval(ctx, parts.Around(bar.Interval), bar.Interval)
		if err != nil {
			return nil, nil, false, err
		}
		copies = min(copies, bar.Multiplicity)
		if copies > 0 {
			summands = append(summands, plane.Bar{Interval: bar.Interval, Multiplicity: copies})
		}
		if copies < bar.Multiplicity {
			others = append(others, plane.Bar{Interval: bar.Interval, Multiplicity: bar.Multiplicity - copies})
		}
		report(half, i+1, len(bars))
	}
	return summands, others, len(others) == 0, nil
}

// TestInterval returns the multiplicity of an interval I, with canonical
// corners, as a summand of m. It is the rank of the pairing
// Hom(I, m) × Hom(m, I) → GF(2).
func TestInterval(ctx context.Context, m *module.Presentation, i plane.Interval) (int, error) {
	// A map from I is a section over the lower zigzag that vanishes at the
	// deaths. Sections are kept by their values at the latest birth.
	here := zigzag.Fibre(m, i.Births[0])
	sections, deaths := gf2.Identity(here.Dim()), i.Deaths
	for k, birth := range i.Births {
		if err := ctx.Err(); err != nil || len(sections.Rows) == 0 {
			return 0, err
		}
		if k > 0 {
			join, next := zigzag.Fibre(m, plane.Join(i.Births[k-1], birth)), zigzag.Fibre(m, birth)
			sections, _ = next.To(join).Preimage(sections.Then(here.To(join)).Rows)
			here = next
		}
		for ; len(deaths) > 0 && plane.Leq(birth, deaths[0]); deaths = deaths[1:] {
			if err := ctx.Err(); err != nil {
				return 0, err
			}
			kernel, _ := sections.Then(here.To(zigzag.Fibre(m, deaths[0]))).Preimage(nil)
			sections = kernel.Then(sections)
		}
	}
	// A map to I is a functional on the generators in I modulo the relations in I.
	return sections.Then(here.To(zigzag.Quotient(m, i.Contains))).Eliminate(), nil
}
