# Each target first installs what it needs. README.md has the tour.

CARGO := scripts/cargo
PYTHON := /usr/bin/python3
TARGET := $(or $(CARGO_TARGET_DIR),target)
# Where the programs are taken from for the guest and the package.
BINARIES ?= $(TARGET)/release

# Only those have to be built.
PROGRAMS := $(if $(filter $(TARGET)/release,$(BINARIES)),build)
PREFIX ?= /usr/local

.PHONY: build run demo screenshots deb install uninstall test test-guest lint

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
	$(CARGO) test --locked

test-guest: $(PROGRAMS)
	@scripts/setup guest
	GUISE_IMAGE=$$(tests/guest/image) GUISE_BINARIES=$(BINARIES) $(PYTHON) -m pytest tests/guest $(PYTEST_FLAGS)

lint:
	@scripts/setup build lint
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	git grep -lE '^#!/(usr/)?bin/(env )?(ba)?sh' | xargs shellcheck
	git ls-files '*.py' | xargs $(PYTHON) -m flake8
	git ls-files '*.py' | xargs $(PYTHON) -m mypy
