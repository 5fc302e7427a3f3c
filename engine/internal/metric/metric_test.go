package metric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomSpace(t *testing.T, rng *rand.Rand, n, dimension int, coordinate func() float64) *Space {
	t.Helper()
	points := make([][]float64, n)
	for i := range points {
		for range dimension {
			points[i] = append(points[i], coordinate())
		}
	}
	if rng.IntN(2) == 0 {
		slices.SortFunc(points, slices.Compare)
	}
	s, err := Euclidean(points)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestTreeFindsTheSameBalls(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 1))
		side := 1 + rng.IntN(30)
		s := randomSpace(t, rng, 2+rng.IntN(200), 1+rng.IntN(3), func() float64 { return float64(rng.IntN(side)) / 10 })
		// A radius that is a distance tests the rounding at the boundary.
		plain := &Balls{space: s, radius: s.Distance(0, 1)}
		withTree := *plain
		withTree.plant(t.Context())
		for i := range s.n {
			if got, want := withTree.Around(nil, i), plain.Around(nil, i); !slices.Equal(got, want) {
				t.Fatalf("seed %d, point %d: got %v, want %v", seed, i, got, want)
			}
		}
	}
}

func TestPercentileMatchesSorting(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 2))
		s := randomSpace(t, rng, 4+rng.IntN(40), 2, func() float64 { return math.Round(rng.NormFloat64() * float64(1+seed)) })
		var all []float64
		for i := range s.n {
			for j := range i {
				if d := s.Distance(i, j); d > 0 {
					all = append(all, d)
				}
			}
		}
		slices.Sort(all)
		if got, err := s.Percentile20(t.Context()); err != nil || got != all[max((len(all)+1)/5, 1)-1] {
			t.Fatalf("seed %d: got %v, %v from %v", seed, got, err, all)
		}
	}
}

func TestDistanceRoundsEachSquare(t *testing.T) {
	rng, fusedDiffers := rand.New(rand.NewPCG(1, 3)), false
	for range 100 {
		x, y := rng.Float64(), rng.Float64()
		s, _ := Euclidean([][]float64{{0, 0}, {x, y}})
		// An FMA with 0 is a rounded product that no compiler fuses further.
		want := math.Sqrt(math.FMA(x, x, 0) + math.FMA(y, y, 0))
		if got := s.Distance(0, 1); got != want {
			t.Fatalf("|(%v, %v)| = %v, want %v", x, y, got, want)
		}
		fusedDiffers = fusedDiffers || math.Sqrt(math.FMA(y, y, x*x)) != want
	}
	if !fusedDiffers {
		t.Error("no case tells fused arithmetic apart")
	}
}
