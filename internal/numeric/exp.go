package numeric

import "math"

const expSteps = 256

// expTable holds the bits of 2^(i/expSteps).
var expTable = func() (table [expSteps]uint64) {
	for i := range table {
		table[i] = math.Float64bits(math.Exp2(float64(i) / expSteps))
	}
	return table
}()

// Exp is math.Exp to a relative error of about 2e-16*(1+|x|), in under half the
// time. A simulated day takes three, which were nearly half of its cost.
func Exp(x float64) float64 {
	if !(x > -700 && x < 700) {
		return math.Exp(x)
	}
	// Adding this rounds to a whole number, which the low bits then hold.
	const rounder = 3 << 51
	rounded := x*(expSteps/math.Ln2) + rounder
	steps := math.Float64bits(rounded)
	r := x - (rounded-rounder)*(math.Ln2/expSteps)
	square := r * r
	power := math.Float64frombits(expTable[steps%expSteps] + steps/expSteps<<52)
	return power + power*(r+square*(0.5+r*(1.0/6)+square*(1.0/24)))
}
