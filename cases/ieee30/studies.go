package ieee30

import (
	"embed"
	"io/fs"
)

//go:embed studies/*.toml
var studies embed.FS

// Studies returns the study files that run on this network.
func Studies() fs.FS {
	folder, _ := fs.Sub(studies, "studies")
	return folder
}

// Benchmarks names the Studies on which bidding strategies are scored. A released
// one never changes; a new version gets a new name.
func Benchmarks() []string { return []string{"open-tie-v1", "tight-tie-v1", "spiky-v1"} }

// BenchmarkTestSeed draws the scenarios that score a strategy. Each study's own
// seed is for training.
const BenchmarkTestSeed = 2
