package dist

import "math"

const chebyshevNodes = 18

// A series is a sum of Chebyshev polynomials on [-1, 1].
type series [chebyshevNodes + 1]float64

// chebyshevAt holds each polynomial's value at each node. Polynomial 1 is x.
var chebyshevAt = func() (values [chebyshevNodes][chebyshevNodes]float64) {
	for k := range values {
		for node := range values[k] {
			values[k][node] = math.Cos(math.Pi * float64(k) * (float64(node) + 0.5) / chebyshevNodes)
		}
	}
	return values
}()

// interpolate returns the series that takes the given values at the nodes.
func interpolate(values *[chebyshevNodes]float64) (s series) {
	for k := range chebyshevAt {
		for node, value := range values {
			s[k] += 2 * value * chebyshevAt[k][node] / chebyshevNodes
		}
	}
	s[0] /= 2
	return s
}

// integral returns the integral from -1 of an interpolated series.
func (s *series) integral() (sum series) {
	for k, c := range s[:chebyshevNodes] {
		sum[k+1] += c / float64(2*(k+1))
		if k >= 2 {
			sum[k-1] -= c / float64(2*(k-1))
		}
	}
	sum[1] += s[0] / 2
	sum[0] = -sum.at(-1)
	return sum
}

// at evaluates s by Clenshaw's recurrence.
func (s *series) at(x float64) float64 {
	var b1, b2 float64
	for k := chebyshevNodes; k > 0; k-- {
		b1, b2 = s[k]+2*x*b1-b2, b1
	}
	return s[0] + x*b1 - b2
}
