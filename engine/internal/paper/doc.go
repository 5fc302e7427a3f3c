// Package paper holds the algorithms of Dey, Kim and Mémoli, "Computing
// Generalized Rank Invariant for 2-Parameter Persistence Modules via Zigzag
// Persistence and its Applications", under their own names. They run on
// presentations, and their results depend only on the module's isomorphism
// class. docs/paper.md says where they depart from the paper.
package paper
