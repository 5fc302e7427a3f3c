package offline_test

import (
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/config"
	"github.com/zigbar/zigbar/engine"
	"github.com/zigbar/zigbar/pipeline/internal/synth"
	"github.com/zigbar/zigbar/pipeline/offline"
)

// Fields have blocks, whose cover bars may change wholly under such noise.
func TestDistanceIsAtMostTheNoise(t *testing.T) {
	const side = 1e7
	settings := config.Default().Features
	settings.Bounds = []float64{-side / 2, -side / 2, side / 2, side / 2}
	var largest float64
	rapid.Check(t, func(t *rapid.T) {
		seed, epsilon := rapid.Uint64().Draw(t, "seed"), rapid.Float64Range(0, 0.05).Draw(t, "epsilon")
		rng, field := rand.New(rand.NewPCG(seed, 0)), synth.NewField(6, seed).Snapshot()
		var shaken engine.Bifiltration
		for i := range field.Len() {
			simplex, g := field.Row(i)
			shaken.Add(simplex, engine.Grade{X: g.X + side*epsilon*(2*rng.Float64()-1), Y: g.Y + side*epsilon*(2*rng.Float64()-1)})
		}
		var modules [2]*offline.Modules
		var err error
		for i, b := range []*engine.Bifiltration{field, synth.FieldOf(&shaken).Snapshot()} {
			if modules[i], err = offline.Load(t.Context(), &codec.Source{Input: b}, engine.Options{}); err != nil {
				t.Fatal(err)
			}
		}
		c, err := offline.Compare(t.Context(), modules[0], modules[1], settings)
		if err != nil {
			t.Fatal(err)
		}
		for _, d := range c.Degrees {
			if largest = max(largest, d.Largest); d.RMS > d.Largest || d.Largest > epsilon+1e-6 {
				t.Errorf("noise of %v gives %+v", epsilon, d)
			}
		}
	})
	if largest == 0 {
		t.Error("no noise moved any landscape")
	}
}
