// Command bidsim measures how much a generation company can lose in an
// electricity market, and finds bids and hedges that lose less.
package main

import (
	"os"

	"github.com/bidsim/bidsim/internal/cli"
)

func main() { os.Exit(cli.Main()) }
