package engine

import "fmt"

// RowError reports the row that makes a [Bifiltration] or a [Delta] invalid.
type RowError struct {
	Row   int // counted from 0, in the order of adding
	Cause string
}

func (e *RowError) Error() string { return fmt.Sprintf("row %d: %s", e.Row, e.Cause) }

// CellError reports the cell that makes a [ChainComplex] invalid.
type CellError struct {
	Dimension, Index int
	Cause            string
}

func (e *CellError) Error() string {
	return fmt.Sprintf("cell %d of dimension %d: %s", e.Index, e.Dimension, e.Cause)
}

// LimitError reports a job that was refused for its size.
type LimitError struct {
	What  string // what there is too much of, such as "simplices after flag expansion"
	Limit int
	// Advice, if any, names a setting that would serve.
	Advice string
}

func (e *LimitError) Error() string {
	message := fmt.Sprintf("over the limit of %d %s", e.Limit, e.What)
	if e.Advice != "" {
		message += ": " + e.Advice
	}
	return message
}
