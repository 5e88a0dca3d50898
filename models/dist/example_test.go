package dist_test

import (
	"fmt"
	"log"

	"github.com/bidsim/bidsim/models/dist"
)

// At unit variance, Student's t with 5 degrees of freedom has a longer tail than
// the normal law, whose 99% quantile is 2.33.
func ExampleLookup() {
	family, err := dist.Lookup("t")
	if err != nil {
		log.Fatal(err)
	}
	law, err := family.New(5)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", law.Quantile(0.99))
	// Output: 2.61
}
