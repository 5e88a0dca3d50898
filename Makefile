# run, test and build need only Go. Where HiGHS cannot be found or installed, setup says
# what to do and the rest goes on with the built-in solver.
GO ?= go
BIDSIM = bin/bidsim$(shell $(GO) env GOEXE)

.PHONY: run build setup test lint bench dist

run: setup
	$(BIDSIM) run $(ARGS)

build:
	$(GO) build -o $(BIDSIM) ./cmd/bidsim

setup: build
	@$(BIDSIM) setup || :

test: setup
	$(GO) test ./...

lint:
	$(GO) vet ./...
	golangci-lint run

bench: setup
	bench/run

dist: build
	scripts/dist
