// Package endtoend tests the built programs as real processes: batches, workers, limits and installation.
// With -full, the proofs run at their full size, as "make proofs" does.
package endtoend
