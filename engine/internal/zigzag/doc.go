// Package zigzag computes zigzag persistence along paths through a presented
// 2-parameter module.
//
// [Cap] is the incremental engine: it keeps the number of full bars along an
// interval's boundary cap, which is the generalized rank, while the interval
// grows. [Centred] does so for the worms of GRIL, which grow on all sides.
// [Barcode] gives all the bars along any path, from the module's fibres and the
// maps between them.
package zigzag
