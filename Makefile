PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo dashboard test lint package bench

demo: $(VENV)/.installed
	$(BIN)/fleetrel demo

dashboard: $(VENV)/.installed
	test -f fleetrel-demo/demo.db || $(BIN)/fleetrel demo
	$(BIN)/fleetrel --db fleetrel-demo/demo.db dashboard

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile $(PYTEST_ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

package: $(VENV)/.installed-dev
	bash .ci/check-package $(BIN)/python

# The peers hold pandas back, so the benchmarks get an environment of their own.
bench:
	$(MAKE) VENV=$(VENV)-bench $(VENV)-bench/.installed-bench
	$(VENV)-bench/bin/python -m benchmarks $(BENCH_ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
