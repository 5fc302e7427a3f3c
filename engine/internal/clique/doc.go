// Package clique turns a bifiltered graph into a small complex that has the
// homology of its clique complex, and keeps that complex up to date.
//
// The vertices are put in order of entry, and a simplex belongs to its last
// vertex. Both steps then work on one vertex's star at a time:
//
//  1. The collapse goes from the last vertex to the first, and drops each edge
//     that another vertex dominates at every grade (Alonso, Kerber and Pritam,
//     "Filtration-domination in bifiltered graphs"). Degrees 0 and 1 need
//     less than domination, and drop more.
//  2. The listing gives the cliques of what is left. In the top dimension it
//     leaves out those whose boundary the others already span.
//
// A star's outcome depends on its neighbourhood alone, so a [Tracker] redoes
// only the stars that a change reaches.
package clique
