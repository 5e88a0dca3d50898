package mgh

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// dependent is the share of a coordinate's variance below which what the
// earlier coordinates leave of it counts as nothing.
const dependent = 1e-9

// factor returns the Cholesky factor of sigma; row i holds i+1 values. Unlike
// gonum's it accepts a singular sigma: a coordinate that follows from earlier
// ones gets a column of zeros. free lists the others.
func factor(sigma [][]float64) (root [][]float64, free []int) {
	root = make([][]float64, len(sigma))
	for i := range root {
		row := make([]float64, i+1)
		for _, j := range free {
			row[j] = (sigma[i][j] - floats.Dot(row[:j], root[j][:j])) / root[j][j]
		}
		if rest := sigma[i][i] - floats.Dot(row, row); rest > dependent*sigma[i][i] {
			row[i] = math.Sqrt(rest)
			free = append(free, i)
		}
		root[i] = row
	}
	return root, free
}

// solve replaces x by the solution of root y = x, with 0 for dependent coordinates.
func solve(root [][]float64, x []float64) {
	for i, row := range root {
		if row[i] == 0 {
			x[i] = 0
			continue
		}
		x[i] = (x[i] - floats.Dot(row[:i], x[:i])) / row[i]
	}
}

// multiply replaces x by root x. It is the bulk of a draw, so it takes four
// rows at a time: their sums do not wait for each other.
func multiply(root [][]float64, x []float64) {
	i := len(x) - 1
	for ; i >= 3; i -= 4 {
		head := x[:i-2]
		r0, r1, r2, r3 := root[i-3][:len(head)], root[i-2][:len(head)+1], root[i-1][:len(head)+2], root[i][:len(head)+3]
		s1 := r1[i-2] * x[i-2]
		s2 := r2[i-2]*x[i-2] + r2[i-1]*x[i-1]
		s3 := r3[i-2]*x[i-2] + r3[i-1]*x[i-1] + r3[i]*x[i]
		s0 := 0.0
		for j, v := range head {
			s0 += r0[j] * v
			s1 += r1[j] * v
			s2 += r2[j] * v
			s3 += r3[j] * v
		}
		x[i-3], x[i-2], x[i-1], x[i] = s0, s1, s2, s3
	}
	for ; i >= 0; i-- {
		x[i] = floats.Dot(root[i], x[:i+1])
	}
}

func newMatrix(rows, columns int) [][]float64 {
	cells := make([]float64, rows*columns)
	matrix := make([][]float64, rows)
	for i := range matrix {
		matrix[i] = cells[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return matrix
}

// weightedMean returns the mean of weight × point.
func weightedMean(points [][]float64, weights []float64) []float64 {
	mean := make([]float64, len(points[0]))
	for i, point := range points {
		floats.AddScaled(mean, weights[i], point)
	}
	floats.Scale(1/float64(len(points)), mean)
	return mean
}

// scatter returns the mean of weight × r r', where r = point - centre.
func scatter(points [][]float64, weights, centre []float64) [][]float64 {
	columns := newMatrix(len(centre), len(points))
	for i, point := range points {
		scale := math.Sqrt(weights[i] / float64(len(points)))
		for j, column := range columns {
			column[i] = scale * (point[j] - centre[j])
		}
	}
	return gram(columns)
}

// gram returns the matrix of the vectors' inner products.
func gram(vectors [][]float64) [][]float64 {
	products := newMatrix(len(vectors), len(vectors))
	for i := range vectors {
		for j := range i + 1 {
			products[i][j] = floats.Dot(vectors[i], vectors[j])
			products[j][i] = products[i][j]
		}
	}
	return products
}
