package dense

import "golang.org/x/sys/cpu"

//nolint:unused // the assembly reads them
var hasAVX, hasFMA = cpu.X86.HasAVX, cpu.X86.HasAVX && cpu.X86.HasFMA

// These are combinePlainly and holdsPlainly, four values at a time where the processor can.

//go:noescape
func combine(sum, matrix []float64, stride int, picks []int32, weights []float64)

//go:noescape
func holds(blocks, point []float64) bool
