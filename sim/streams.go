package sim

import (
	"hash/fnv"
	"math/rand/v2"
)

// A purpose keys one of a scenario's random streams.
type purpose uint64

func purposeOf(names ...string) purpose {
	hash := fnv.New64a()
	for _, name := range names {
		_, _ = hash.Write(append([]byte(name), 0))
	}
	return purpose(hash.Sum64())
}

var pricePurpose = purposeOf("prices")

// streams hands out the random stream of any scenario and purpose.
type streams struct {
	family uint64
	source rand.PCG
	rng    *rand.Rand
}

func newStreams(s *Study) *streams {
	st := &streams{family: mix(s.Seed)}
	switch {
	case s.pilot:
		st.family = uint64(purposeOf("pilot"))
	case s.Training:
		st.family = mix(st.family ^ uint64(purposeOf("training")))
	}
	st.rng = rand.New(&st.source)
	return st
}

// open restarts and returns the one generator, so one stream is open at a time.
func (st *streams) open(scenario int, p purpose) *rand.Rand {
	key := mix(st.family + mix(uint64(scenario)))
	st.source.Seed(mix(key^uint64(p)), mix(key+uint64(p)))
	return st.rng
}

// mix is the SplitMix64 scrambler of Steele, Lea and Flood (2014).
func mix(x uint64) uint64 {
	x += 0x9E3779B97F4A7C15
	x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>27) * 0x94D049BB133111EB
	return x ^ x>>31
}
