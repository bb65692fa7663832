# Each target first installs what it needs. README.md has the tour.

CARGO := scripts/cargo
PYTHON := /usr/bin/python3
TARGET := $(or $(CARGO_TARGET_DIR),target)
# Where the programs are taken from for the guest and the package.
BINARIES ?= $(TARGET)/release

# Only those have to be built.
PROGRAMS := $(if $(filter $(TARGET)/release,$(BINARIES)),build)
PREFIX ?= /usr/local
FUZZ_SECONDS ?= 300
IN_GUEST = GUISE_IMAGE=$$(tests/guest/image) GUISE_BINARIES=$(BINARIES) $(PYTHON) -m pytest
PEER := --manifest-path bench/alacritty/Cargo.toml

.PHONY: build run demo screenshots deb install uninstall test test-guest bench bench-host bench-guest soak soak-host soak-guest fuzz lint

build:
	@scripts/setup build
	$(CARGO) build --release --locked

run: build
	@scripts/run $(TARGET)/release

# The file is made first, so that it is the caller's even if guise runs as root.
demo: $(PROGRAMS)
	@mkdir -p $(TARGET) && touch $(TARGET)/receipts.txt
	@echo "Receipts are printed to $(TARGET)/receipts.txt."
	@scripts/run $(BINARIES) --link demo --printer file:$(TARGET)/receipts.txt

screenshots: $(PROGRAMS)
	@scripts/setup screenshots
	scripts/screenshots $(BINARIES) docs/screenshots

deb: $(PROGRAMS)
	@scripts/setup build
	packaging/deb $(BINARIES) $(TARGET)

install: $(PROGRAMS)
	PREFIX='$(PREFIX)' DESTDIR='$(DESTDIR)' packaging/install $(BINARIES)

uninstall:
	PREFIX='$(PREFIX)' DESTDIR='$(DESTDIR)' packaging/install --undo

test:
	@scripts/setup build test
	$(CARGO) test --locked --no-fail-fast

test-guest: $(PROGRAMS)
	@scripts/setup guest
	$(IN_GUEST) -n 2 --dist loadgroup tests/guest $(PYTEST_FLAGS)

bench: bench-host
	$(MAKE) bench-guest

bench-host: $(PROGRAMS)
	@scripts/setup build
	$(CARGO) build --release --locked $(PEER) --target-dir $(TARGET)/bench
	$(PYTHON) bench/host.py --binaries $(BINARIES) --peer $(TARGET)/bench/release/alacritty-peer $(BENCH_FLAGS)

bench-guest: $(PROGRAMS)
	@scripts/setup guest
	PYTHONPATH=bench $(IN_GUEST) -qq -s tests/guest/against_kmscon.py

soak: soak-host soak-guest

soak-host:
	@scripts/setup build
	$(CARGO) test --locked --test daemon soak:: -- --ignored --nocapture

soak-guest: $(PROGRAMS)
	@scripts/setup guest
	$(IN_GUEST) -s tests/guest/soak.py

fuzz:
	@scripts/setup build
	@$(CARGO) fuzz --version >/dev/null 2>&1 || $(CARGO) install --locked cargo-fuzz
	$(CARGO) --as-builder $(PYTHON) -B fuzz/run.py --seconds $(FUZZ_SECONDS) $(FUZZ_TARGETS)

lint:
	@scripts/setup build lint
	$(CARGO) fmt --check
	$(CARGO) fmt --check --manifest-path fuzz/Cargo.toml
	$(CARGO) fmt --check $(PEER)
	$(CARGO) clippy --locked --all-targets -- -D warnings
	git grep -lE '^#!/(usr/)?bin/(env )?(ba)?sh' | xargs shellcheck
	git ls-files '*.py' | xargs $(PYTHON) -m flake8
	git ls-files '*.py' | xargs $(PYTHON) -m mypy
