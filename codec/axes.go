package codec

// Axis describes one parameter as its user knows it.
type Axis struct {
	Label string `json:"label,omitempty"`
	// Negated says that the grades are the negatives of the user's values,
	// because the parameter, such as a density, runs backwards.
	Negated bool `json:"negated"`
}

// Axes describes both parameters.
type Axes struct {
	X Axis `json:"x"`
	Y Axis `json:"y"`
}
