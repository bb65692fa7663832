# Each target first installs what it needs. README.md has the tour.

CARGO := scripts/cargo
PYTHON := /usr/bin/python3
TARGET := $(or $(CARGO_TARGET_DIR),target)
# Where the programs are taken from for the guest and the package.
BINARIES ?= $(TARGET)/release

.PHONY: build run test test-guest lint

build:
	@scripts/setup build
	$(CARGO) build --release --locked

run: build
	@scripts/run $(TARGET)/release

test:
	@scripts/setup build test
	$(CARGO) test --locked

test-guest: build
	@scripts/setup guest
	GUISE_IMAGE=$$(tests/guest/image) GUISE_BINARIES=$(BINARIES) $(PYTHON) -m pytest tests/guest $(PYTEST_FLAGS)

lint:
	@scripts/setup build lint
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	git grep -lE '^#!/(usr/)?bin/(env )?(ba)?sh' | xargs shellcheck
	git ls-files '*.py' | xargs $(PYTHON) -m flake8
	git ls-files '*.py' | xargs $(PYTHON) -m mypy
