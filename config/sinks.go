package config

// Sinks says where feature rows are copied to.
type Sinks struct{}

func defaultSinks() Sinks { return Sinks{} }

func (Sinks) validate() error { return nil }
