package demo

import (
	"time"

	"github.com/zigbar/zigbar/pipeline/client"
	"github.com/zigbar/zigbar/pipeline/internal/synth"
)

// Interval is the demo's pace: the time from one frame to the next.
const Interval = 200 * time.Millisecond

const (
	windowSize = 160
	stride     = 20
	maxDist    = 2.0
	// framesInPhase gives the monitor time to learn each state before the next.
	framesInPhase = 45
)

// Window returns the settings with which the demo slides over its points.
func Window() client.WindowOptions {
	return client.WindowOptions{Size: windowSize, Stride: stride, Neighbours: 8, MaxDist: maxDist, Preview: true}
}

// Points returns the demo's endless stream: an arc amid outliers, which closes
// to a ring, breaks open again, and so on. It is the same every time.
func Points() func() ([]float64, error) {
	ring, drawn := synth.NewRing(1), 0
	ring.Noise, ring.Outliers = 0.06, 0.05
	return func() ([]float64, error) {
		// The first phase is short, so that a newcomer soon sees a change.
		phase := (drawn + 15*stride) / (framesInPhase * stride)
		ring.Gap = 0.4 * float64(1-phase%2)
		drawn++
		return ring.Next(), nil
	}
}
