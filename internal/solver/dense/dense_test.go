package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func normals(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

func TestCombineGivesThePlainLoopsBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for count := range 40 {
		const stride, vectors = 64, 9
		matrix, weights, picks := normals(rng, stride*vectors), normals(rng, count), make([]int32, count)
		for i := range picks {
			picks[i] = rng.Int32N(vectors)
		}
		got, want := normals(rng, Padded(count)), make([]float64, Padded(count))
		Combine(got, matrix, stride, picks, weights)
		if combinePlainly(want, matrix, stride, picks, weights); !slices.Equal(got, want) {
			t.Fatalf("%d vectors: %v, want %v", count, got, want)
		}
	}
}

func TestAPolyhedronHasEveryFace(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	const dimensions, ranges = 7, 100
	point := normals(rng, dimensions)
	for broken := range ranges {
		for _, miss := range []float64{-1e-10, 1e-10, math.NaN()} {
			p := NewPolyhedron(dimensions)
			for i := range ranges {
				weights := normals(rng, dimensions)
				low, high := floats.Dot(weights, point)-50, floats.Dot(weights, point)+1e-3
				switch {
				case i == broken && i%2 == 0:
					low += 50 + miss
				case i == broken:
					high -= 1e-3 + miss
				}
				p.Add(weights, low, high)
			}
			if want := miss < 0; p.Holds(point) != want || holdsPlainly(p.blocks, point) != want {
				t.Fatalf("range %d, missed by %v: want %v", broken, miss, want)
			}
		}
	}
}

func TestARangeThatEndsBeforeItStartsHoldsNothing(t *testing.T) {
	p := NewPolyhedron(1)
	if p.Add([]float64{1}, 30, 20); p.Holds([]float64{25}) || holdsPlainly(p.blocks, []float64{25}) {
		t.Error("25 lies from 30 to 20")
	}
}

func TestLUSolvesAsGonumDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var lu LU
	for trial := range 400 {
		n := 1 + trial%19
		a, b := mat.NewDense(n, n, normals(rng, n*n)), normals(rng, n)
		if copy(lu.Reset(n), a.RawMatrix().Data); !lu.Factor() {
			t.Fatal("singular")
		}
		for matrix, solve := range map[mat.Matrix]func([]float64){a: lu.Solve, a.T(): lu.SolveTransposed} {
			var want mat.VecDense
			got := slices.Clone(b)
			solve(got)
			if err := want.SolveVec(matrix, mat.NewVecDense(n, b)); err != nil || !floats.EqualApprox(got, want.RawVector().Data, 1e-9) {
				t.Fatalf("size %d: %v, want %v (%v)", n, got, want, err)
			}
		}
	}
	if copy(lu.Reset(2), []float64{1, 2, 2, 4}); lu.Factor() {
		t.Error("a singular matrix was factored")
	}
}
