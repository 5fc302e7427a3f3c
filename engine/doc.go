// Package engine computes interval decompositions of 2-parameter persistent
// homology, unreduced and over GF(2).
//
// An [Input] is a simplicial or flag [Bifiltration], a [ChainComplex], or the
// [Rips] complex of points or a metric. [Decompose] returns its bars. Most real
// modules have no barcode, so a [Decomposition] tells true summands from the
// bars that cover the remaining blocks, and gives the exact verdict.
//
// [Homology] returns the [Module] itself, which answers the questions of Dey,
// Kim and Mémoli's "Computing Generalized Rank Invariant for 2-Parameter
// Persistence Modules via Zigzag Persistence and its Applications". An
// [Evolving] follows a bifiltration through deltas, and a [Featurizer] turns
// modules into vectors.
//
// Results depend only on the complex and the options: not on the order of rows
// or the number of workers. Every call that takes a context returns its error
// soon after it is cancelled. Bad input gives a [RowError], [CellError] or
// [PointError], and a job that is too large a [LimitError].
package engine
