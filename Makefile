PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The tests start many processes: let them share compiled code, and keep idle threads from spinning.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadgroup
# The layers below the commands, and one file for each main question. For others: make quick QUICK=tests/store
QUICK := $(addprefix tests/,common records text ingest history life planning workshop/jobs workshop/test_entry.py promises \
	analysis/figures analysis/engineering analysis/maintenance/test_plan.py analysis/parts/test_order.py)

.PHONY: demo dashboard quick test lint package bench

demo: $(VENV)/.installed
	$(BIN)/fleetrel demo

dashboard: $(VENV)/.installed
	test -f fleetrel-demo/demo.db || $(BIN)/fleetrel demo
	$(BIN)/fleetrel --db fleetrel-demo/demo.db dashboard

quick: $(VENV)/.installed-dev
	$(PYTEST) --quick -q $(QUICK) $(PYTEST_ARGS)

test: $(VENV)/.installed-dev
	$(PYTEST) $(PYTEST_ARGS)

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
