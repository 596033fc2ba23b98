# Every target fetches the pinned Z3 once and builds against it. Plain `cargo build` uses the system's Z3.

PREFIX ?= /usr/local
PYTHON ?= python3
Z3_VERSION := 5.5.0
Z3_DIR := $(CURDIR)/.z3
Z3 := .z3/$(Z3_VERSION).fetched
BINARY := $(or $(CARGO_TARGET_DIR),target)/release/consort
DIST := consort-$(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)-$(shell uname -sm | tr ' A-Z' '-a-z')
WITH_Z3 := Z3_NO_PKG_CONFIG=1 Z3_SYS_Z3_VERSION=$(Z3_VERSION) Z3_LIBRARY_PATH_OVERRIDE="$(Z3_DIR)/lib"
CARGO := $(WITH_Z3) cargo
SECONDS ?= 600

.PHONY: build run test test-cvc5 lint doc bench fuzz install uninstall dist clean

build: $(Z3)
	$(CARGO) build --release --locked

run: build
	"$(BINARY)" examples/tour.clp

test: $(Z3)
	$(CARGO) test --locked

test-cvc5: $(Z3)
	$(CARGO) test --locked --test suite -- --ignored cvc5

lint: $(Z3)
	cargo fmt --check
	$(CARGO) clippy --all-targets --locked -- -D warnings
	$(CARGO) check --locked

doc: $(Z3)
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --no-deps --locked

# `make bench ONLY=fd` runs the groups or workloads with that word in their names.
bench: build
	$(CARGO) bench --locked --bench compare -- $(ONLY)

fuzz: $(Z3)
	for target in $(or $(ONLY),reader loader smtlib goals); do $(WITH_Z3) fuzz/run $$target $(SECONDS) || exit; done

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/lib/consort" "$(DESTDIR)$(PREFIX)/share/consort"
	install -m 755 "$(BINARY)" "$(DESTDIR)$(PREFIX)/bin/"
	cp -P "$(Z3_DIR)"/lib/* "$(Z3_DIR)/Z3-LICENSE" "$(DESTDIR)$(PREFIX)/lib/consort/"
	cp -R README.md LICENSE docs examples "$(DESTDIR)$(PREFIX)/share/consort/"

uninstall:
	rm -rf "$(DESTDIR)$(PREFIX)/bin/consort" "$(DESTDIR)$(PREFIX)/lib/consort" "$(DESTDIR)$(PREFIX)/share/consort"

dist:
	$(MAKE) install DESTDIR= PREFIX="$(CURDIR)/dist/$(DIST)"
	tar -C dist -czf dist/$(DIST).tar.gz $(DIST)
	rm -r dist/$(DIST)
	@echo dist/$(DIST).tar.gz

clean:
	cargo clean
	rm -rf .z3 dist

$(Z3):
	rm -rf .z3 && mkdir -p .z3/lib
	$(PYTHON) -m pip download --quiet --no-deps --only-binary :all: --require-hashes -r z3-requirements.txt -d .z3/wheel
	$(PYTHON) -m zipfile -e .z3/wheel/*.whl .z3/wheel
	cp .z3/wheel/z3/lib/libz3*.[0-9]* .z3/lib/
	cd .z3/lib && for file in libz3*; do case $$file in *.dylib) ln -sf $$file libz3.dylib;; *) ln -sf $$file libz3.so;; esac; done
	sed 's/^Copyright.*/Z3. Copyright (c) Microsoft Corporation. All rights reserved./' LICENSE > .z3/Z3-LICENSE
	rm -r .z3/wheel
	touch $@
