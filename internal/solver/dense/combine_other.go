//go:build !amd64

package dense

func combine(sum, matrix []float64, stride int, picks []int32, weights []float64) {
	combinePlainly(sum, matrix, stride, picks, weights)
}

func holds(blocks, point []float64) bool { return holdsPlainly(blocks, point) }
