// Package dense holds the few operations on small dense matrices in which clearing
// spends its time. Each number that they give has the same bits on every processor.
package dense

const block = 16

// Padded rounds a length up to one that Combine takes.
func Padded(n int) int { return (n + block - 1) / block * block }

// Combine sets sum, whose length is Padded, to a weighted sum of a matrix's vectors.
// The i-th weight is that of the vector which starts at picks[i] times stride, and which
// the caller must know to lie within the matrix. Terms are added in order, so one with a
// weight of zero changes nothing.
func Combine(sum, matrix []float64, stride int, picks []int32, weights []float64) {
	combine(sum, matrix, stride, picks, weights[:len(picks)])
}

func combinePlainly(sum, matrix []float64, stride int, picks []int32, weights []float64) {
	clear(sum)
	for i, pick := range picks {
		weight := weights[i]
		for j, value := range matrix[int(pick)*stride:][:len(sum)] {
			sum[j] += float64(weight * value) // the conversion forbids fusing
		}
	}
}
