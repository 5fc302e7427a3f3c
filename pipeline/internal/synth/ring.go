package synth

import (
	"math"
	"math/rand/v2"
)

// Ring draws points of the plane near the unit circle. Its fields may change
// between points.
type Ring struct {
	// Gap is the share of the circle that gets no points, from 0 to 1.
	Gap float64
	// Noise is the standard deviation of the radius.
	Noise float64
	// Outliers is the share of the points that fall anywhere in [−1.5, 1.5]².
	Outliers float64

	rng *rand.Rand
}

// NewRing returns a whole ring with noise 0.1 and a tenth of outliers.
func NewRing(seed uint64) *Ring {
	return &Ring{Noise: 0.1, Outliers: 0.1, rng: rand.New(rand.NewPCG(seed, 1))}
}

// Next returns a point.
func (r *Ring) Next() []float64 {
	if r.rng.Float64() < r.Outliers {
		return []float64{3*r.rng.Float64() - 1.5, 3*r.rng.Float64() - 1.5}
	}
	angle := 2 * math.Pi * (r.Gap/2 + (1-r.Gap)*r.rng.Float64())
	radius := 1 + r.Noise*r.rng.NormFloat64()
	return []float64{radius * math.Cos(angle), radius * math.Sin(angle)}
}
