# Every target fetches the pinned Z3 once and builds against it. Plain `cargo build` uses the system's Z3.

PREFIX ?= /usr/local
PYTHON ?= python3
Z3_VERSION := 5.5.0
Z3_DIR := $(CURDIR)/.z3
Z3 := .z3/$(Z3_VERSION).fetched
TARGET := $(or $(CARGO_TARGET_DIR),target)
BINARY := $(TARGET)/release/consort
VENV := $(abspath $(TARGET))/venv
TOOLS := $(VENV)/tools.installed
DIST := consort-$(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)-$(shell uname -sm | tr ' A-Z' '-a-z')
WITH_Z3 := Z3_NO_PKG_CONFIG=1 Z3_SYS_Z3_VERSION=$(Z3_VERSION) Z3_LIBRARY_PATH_OVERRIDE="$(Z3_DIR)/lib"
CARGO := $(WITH_Z3) cargo
SECONDS ?= 600

# With `--workspace`, dependencies get the features that the wheel needs, so it and the rest share one build of each.
SHARED := --workspace --locked

# $(call wheel,PROFILE,ITS DIRECTORY,WHERE TO). The wheel holds the command, which also runs Z3 for the package.
# Maturin patches the module where Cargo left it, and can do that only once, so the module is always linked afresh.
define wheel
	$(CARGO) build $(SHARED) --profile $(1) --bin consort
	rm -rf "$(TARGET)/wheels/bare" "$(TARGET)/$(2)"/deps/libconsort_python*
	$(WITH_Z3) PATH="$(VENV)/bin:$$PATH" LD_LIBRARY_PATH="$(Z3_DIR)/lib" maturin build --locked --profile $(1) \
		--manifest-path python/Cargo.toml --auditwheel repair --compression-level 1 --out "$(TARGET)/wheels/bare"
	"$(VENV)/bin/python" python/finish_wheel.py "$(TARGET)"/wheels/bare/*.whl --command "$(TARGET)/$(2)/consort" \
		--licences LICENSE "$(Z3_DIR)/Z3-LICENSE" --out "$(3)"
endef
INSTALL_WHEEL := "$(VENV)/bin/pip" install --quiet --disable-pip-version-check --no-index --force-reinstall

.PHONY: build run wheel test test-rust test-python test-cvc5 lint doc bench fuzz install uninstall dist clean

build: $(Z3)
	$(CARGO) build $(SHARED) --release --bin consort

run: build
	"$(BINARY)" examples/tour.clp

wheel: $(Z3) $(TOOLS)
	$(call wheel,release,release,dist)

# The wheel is for Linux only.
test: test-rust $(if $(filter Linux,$(shell uname -s)),test-python)

test-rust: $(Z3)
	$(CARGO) test $(SHARED)

test-python: $(Z3) $(TOOLS)
	$(call wheel,dev,debug,$(TARGET)/wheels/test)
	$(INSTALL_WHEEL) "$(TARGET)"/wheels/test/*.whl
	CONSORT_WHEEL="$$(ls "$(TARGET)"/wheels/test/*.whl)" "$(VENV)/bin/pytest" -q python/tests

test-cvc5: $(Z3)
	$(CARGO) test $(SHARED) --test suite -- --ignored cvc5

lint: $(Z3) $(TOOLS)
	cargo fmt --all --check
	$(CARGO) clippy $(SHARED) --all-targets -- -D warnings
	$(CARGO) check $(SHARED) --bin consort
	"$(VENV)/bin/ruff" check
	"$(VENV)/bin/ruff" format --check
	cd python && "$(VENV)/bin/mypy" consort examples finish_wheel.py ../benches/python.py

doc: $(Z3)
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc $(SHARED) --no-deps

# `make bench ONLY=fd` runs the groups or workloads with that word in their names.
bench: build $(if $(findstring $(ONLY),python)$(if $(ONLY),,all),wheel)
	$(if $(filter wheel,$^),$(INSTALL_WHEEL) dist/*.whl)
	CONSORT_PYTHON="$(VENV)/bin/python" $(CARGO) bench $(SHARED) --bench compare -- $(ONLY)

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

$(TOOLS): python/requirements.txt
	$(PYTHON) -m venv "$(VENV)"
	"$(VENV)/bin/pip" install --quiet --disable-pip-version-check -r python/requirements.txt
	touch "$@"

$(Z3):
	rm -rf .z3 && mkdir -p .z3/lib
	$(PYTHON) -m pip download --quiet --no-deps --only-binary :all: --require-hashes -r z3-requirements.txt -d .z3/wheel
	$(PYTHON) -m zipfile -e .z3/wheel/*.whl .z3/wheel
	cp .z3/wheel/z3/lib/libz3*.[0-9]* .z3/lib/
	cd .z3/lib && for file in libz3*; do case $$file in *.dylib) ln -sf $$file libz3.dylib;; *) ln -sf $$file libz3.so;; esac; done
	sed 's/^Copyright.*/Z3. Copyright (c) Microsoft Corporation. All rights reserved./' LICENSE > .z3/Z3-LICENSE
	rm -r .z3/wheel
	touch $@
