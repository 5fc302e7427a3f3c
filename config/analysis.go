package config

// Analysis says what is computed from each input.
type Analysis struct{}

// DefaultAnalysis returns the analysis that holds when nothing is set.
func DefaultAnalysis() Analysis { return Analysis{} }

// Validate reports every setting that is out of range.
func (Analysis) Validate() error { return nil }
