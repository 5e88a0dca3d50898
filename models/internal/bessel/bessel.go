// Package bessel evaluates K, the modified Bessel function of the second kind,
// in logarithms, because the generalised hyperbolic laws need it far beyond the
// range of a float64.
//
// It finds K at the order's fractional part and the next, by Temme's (1975)
// series for small x and Steed's continued fraction for large x, and climbs
// from there by the upward recurrence, which is stable.
package bessel

import "math"

const (
	epsilon  = 1e-16
	maxOrder = 1e6
)

// LogK returns ln K(x) at the given order.
//
// Special cases are:
//
//	LogK(order, 0) = +Inf
//	LogK(order, +Inf) = -Inf
//	LogK(order, x) = NaN if x < 0, |order| > 1e6 or either is NaN
func LogK(order, x float64) float64 {
	k := NewOrder(order)
	logK, _, _ := k.At(x)
	return logK
}

// An Order evaluates K at one order for many arguments.
type Order struct {
	order float64
	// |order| = fraction + steps, with fraction in [-1/2, 1/2).
	fraction float64
	steps    int
	// These are 1/Γ(1+fraction), 1/Γ(1-fraction), and their difference
	// quotient (minus - plus)/(2 fraction).
	plus, minus, slope float64
}

// NewOrder prepares the terms that depend on the order alone.
func NewOrder(order float64) Order {
	if !(math.Abs(order) <= maxOrder) {
		return Order{order: math.NaN()}
	}
	steps := math.Floor(math.Abs(order) + 0.5)
	mu := math.Abs(order) - steps
	k := Order{order: order, fraction: mu, steps: int(steps), plus: 1 / math.Gamma(1+mu), minus: 1 / math.Gamma(1-mu)}
	if m2 := mu * mu; m2 < 1e-3 { // the quotient would cancel: use the Taylor series of 1/Γ
		k.slope = -0.5772156649015329 + m2*(0.0420026350340952+m2*(0.0421977345555443-m2*0.007218943246663))
	} else {
		k.slope = (k.minus - k.plus) / (2 * mu)
	}
	return k
}

// At returns ln K(x), and the ratios to K(x) of K at one order below and one
// above. The special cases are those of [LogK], with NaN for the ratios.
func (k *Order) At(x float64) (logK, below, above float64) {
	switch nan := math.NaN(); {
	case math.IsNaN(k.order) || !(x >= 0):
		return nan, nan, nan
	case x == 0:
		return math.Inf(1), nan, nan
	case math.IsInf(x, 1):
		return math.Inf(-1), nan, nan
	}
	logK, below, above = k.climb(x)
	if k.order < 0 { // K is even in its order
		return logK, above, below
	}
	return logK, below, above
}

func (k *Order) climb(x float64) (logK, below, above float64) {
	value, ratio, logScale := k.start(x, k.fraction)
	if k.steps == 0 {
		// Running the recurrence down would cancel; K(fraction-1) is K(1-fraction).
		_, below, _ = k.start(x, -k.fraction)
		return math.Log(value) + logScale, below, ratio
	}
	// Step i holds K times shrink^i, so that a tiny x cannot overflow it.
	shrink := min(x/2, 1)
	square, gain := shrink*shrink, 2*shrink/x
	previous, current := value, value*(ratio*shrink)
	for i := 1; i < k.steps; i++ {
		previous, current = current, square*previous+gain*(k.fraction+float64(i))*current
		if current > 0x1p600 {
			previous, current, logScale = previous*0x1p-600, current*0x1p-600, logScale+600*math.Ln2
		}
	}
	if shrink < 1 {
		logScale -= float64(k.steps) * math.Log(shrink)
	}
	below = shrink * previous / current
	return math.Log(current) + logScale, below, below + 2*math.Abs(k.order)/x
}

// start returns K(x) at order mu, which is ±k.fraction, as value × exp(logScale),
// and the ratio to it of K at order mu+1.
func (k *Order) start(x, mu float64) (value, ratio, logScale float64) {
	switch {
	case mu == -0.5:
		return math.Sqrt(math.Pi / (2 * x)), 1, -x
	case x <= 2:
		value, ratio = k.series(x, mu)
		return value, ratio, 0
	}
	value, ratio = continuedFraction(x, mu)
	return value, ratio, -x
}

func (k *Order) series(x, mu float64) (value, ratio float64) {
	plus, minus := k.plus, k.minus
	if mu != k.fraction {
		plus, minus = minus, plus
	}
	logarithm := -math.Log(x / 2)
	power := math.Exp(mu * logarithm)
	sinhTerm := logarithm
	if mu != 0 {
		sinhTerm = math.Sinh(mu*logarithm) / mu
	}
	f := (k.slope*(power+1/power)/2 + (plus+minus)/2*sinhTerm) / (plus * minus)
	p, q := power/(2*plus), 1/(2*power*minus)
	value, next, weight := f, p, 1.0
	for i := 1.0; math.Abs(weight*f) > epsilon*math.Abs(value) || i < 3; i++ {
		f = (i*f + p + q) / (i*i - mu*mu)
		p, q = p/(i-mu), q/(i+mu)
		weight *= x * x / (4 * i)
		value += weight * f
		next += weight * (p - i*f)
	}
	return value, 2 / x * (next / value)
}

// continuedFraction returns K(x) × exp(x) and the ratio of the next order.
func continuedFraction(x, mu float64) (value, ratio float64) {
	first := 0.25 - mu*mu
	a, b := -first, 2*(1+x)
	d := 1 / b
	fraction, step := d, d
	older, newer := 0.0, 1.0
	weight, q := first, first
	sum := 1 + q*step
	for i := 2.0; math.Abs(q*step) > epsilon*sum; i++ {
		a -= 2 * (i - 1)
		weight *= -a / i
		older, newer = newer, (older-b*newer)/a
		q += weight * newer
		b += 2
		d = 1 / (b + a*d)
		step *= b*d - 1
		fraction += step
		sum += q * step
	}
	return math.Sqrt(math.Pi/(2*x)) / sum, (mu + x + 0.5 - first*fraction) / x
}
