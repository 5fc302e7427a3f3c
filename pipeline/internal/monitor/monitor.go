// Package monitor scores each result against its series' recent past, and
// raises one alert for one change.
//
// Results are compared by their persistence landscapes. A landscape moves no
// further than the grades do, which is not true of cover bars.
package monitor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/config"
)

// Distance returns the root mean square and the largest of the differences
// between two landscapes on one grid.
func Distance(a, b []float64) (rms, largest float64) {
	return floats.Distance(a, b, 2) / math.Sqrt(float64(len(a))), floats.Distance(a, b, math.Inf(1))
}

// Widen converts a landscape for [Distance].
func Widen(landscape []float32) []float64 {
	wide := make([]float64, len(landscape))
	for i, v := range landscape {
		wide[i] = float64(v)
	}
	return wide
}

// Monitor is the recent past of one series. The zero value knows nothing. Its
// fields are exported for checkpoints.
type Monitor struct {
	Degrees []Baseline `json:"degrees"`
	// Learnt counts the results since the start or the last alert, up to the window.
	Learnt int `json:"learnt"`
	// Streak counts the unusual results in a row.
	Streak int `json:"streak"`
}

// Baseline is what is usual in one degree.
type Baseline struct {
	// Mean is the moving average of the landscape.
	Mean []float64 `json:"mean"`
	// Distances are those of the latest usual results from the mean, oldest first.
	Distances []float64 `json:"distances"`
}

// Reading is the verdict on one result, in the degree where it scores highest.
type Reading struct {
	// Index is that degree's place among the result's degrees.
	Index    int
	Score    float64
	Distance float64
	// Gained says that the landscape rose more than it fell.
	Gained bool
	// Unusual says that the score is over the threshold, and Alert that it has
	// been so for long enough.
	Unusual, Alert bool
}

// Observe scores a result and learns from it.
func (m *Monitor) Observe(settings config.Monitor, degrees []codec.DegreeFeatures) Reading {
	landscapes := make([][]float64, len(degrees))
	for i, d := range degrees {
		landscapes[i] = Widen(d.Landscape)
	}
	if m.Learnt == 0 {
		m.restart(landscapes)
		return Reading{}
	}
	var r Reading
	distances := make([]float64, len(degrees))
	for i, b := range m.Degrees {
		distances[i], _ = Distance(landscapes[i], b.Mean)
		if score := b.score(distances[i], settings); m.Learnt >= settings.Warmup && score > r.Score {
			r = Reading{Index: i, Score: score, Distance: distances[i], Gained: floats.Sum(landscapes[i]) > floats.Sum(b.Mean)}
		}
	}
	if r.Unusual = r.Score > settings.Threshold; !r.Unusual {
		m.learn(settings, landscapes, distances)
		return r
	}
	m.Streak++
	if r.Alert = m.Streak >= settings.Confirm; r.Alert {
		m.restart(landscapes)
	}
	return r
}

// score counts standard deviations above the usual distance.
func (b Baseline) score(distance float64, settings config.Monitor) float64 {
	if len(b.Distances) < 2 {
		return 0
	}
	mean, deviation := stat.MeanStdDev(b.Distances, nil)
	return max(distance-mean, 0) / max(deviation, settings.MinDistance/settings.Threshold)
}

// restart takes a result as the new normal.
func (m *Monitor) restart(landscapes [][]float64) {
	*m = Monitor{Learnt: 1}
	for _, l := range landscapes {
		m.Degrees = append(m.Degrees, Baseline{Mean: l})
	}
}

func (m *Monitor) learn(settings config.Monitor, landscapes [][]float64, distances []float64) {
	m.Streak = 0
	m.Learnt = min(m.Learnt+1, max(settings.Window, settings.Warmup))
	weight := 1 / float64(min(m.Learnt, settings.Window))
	for i := range m.Degrees {
		b := &m.Degrees[i]
		floats.Scale(1-weight, b.Mean)
		floats.AddScaled(b.Mean, weight, landscapes[i])
		b.Distances = append(slices.Delete(b.Distances, 0, max(len(b.Distances)+1-settings.Window, 0)), distances[i])
	}
}

// Bytes estimates the memory that m holds.
func (m *Monitor) Bytes() (n int) {
	for _, b := range m.Degrees {
		n += 8 * (cap(b.Mean) + cap(b.Distances))
	}
	return n
}
