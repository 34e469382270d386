# Sets up a virtual environment, builds the cores, and runs the demo, the tests and the linters.

PYTHON ?= python3
VENV ?= .venv
DATA ?= ../shared/data

BIN := $(abspath $(VENV))/bin
PIP := QUINTET_CORES=none "$(BIN)/python" -m pip install --quiet --no-compile
override DATA := $(abspath $(DATA))
export DATA
export PATH := $(BIN):$(PATH)

.PHONY: build demo test lint clean

build: $(VENV)/.base
	"$(BIN)/python" setup.py --quiet build_ext --inplace

demo: build
	@$(MAKE) --no-print-directory -C examples

test: build $(VENV)/.test
	"$(BIN)/pytest" -n auto $(PYTEST_FLAGS)

lint: $(VENV)/.lint $(VENV)/.test
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/cython-lint" ext/quintet_ext/*.pyx ext/quintet_ext/*.pxd
	"$(BIN)/mypy" --strict

clean:
	rm -rf build dist ext/quintet_ext/*.so

$(VENV)/.base: pyproject.toml
	"$(PYTHON)" -m venv "$(VENV)"
	$(PIP) "setuptools>=77" "Cython>=3.1"
	$(PIP) --no-build-isolation --editable .
	touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: $(VENV)/.base
	$(PIP) --no-build-isolation --editable ".[$*]"
	touch $@
