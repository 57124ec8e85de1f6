PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DEMO ?= demo

.PHONY: demo test test-quick coverage lint docs clean

demo: $(VENV)/.installed
	$(BIN)/yardplan demo $(DEMO)

# One worker has the tests of Prefect, which mostly wait for its server: hence three on two cores.
test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n 3 --dist loadgroup --no-loadscope-reorder

# What decides the numbers, and the readers' basics.
QUICK := tests/solver tests/tasks/orders tests/tasks/audit tests/tasks/fit/lead_time \
	tests/tasks/fit/demand/test_forecast.py tests/tasks/solve/test_daily.py \
	tests/tasks/ingest/test_values.py tests/tasks/ingest/test_layout.py \
	tests/docs/test_pages.py tests/test_inputs.py tests/test_settings.py

test-quick: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n 2 -m "not slow" $(QUICK)

coverage: $(VENV)/.installed-dev
	$(BIN)/coverage run -m pytest -q -m "not slow"
	$(BIN)/coverage report --skip-covered

# mypy and the import rules look for a package in one folder, so they get a copy laid out as installed.
lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/lint/yardplan && mkdir -p build/lint/yardplan
	cp -Rp yardplan/. flows solver sql tasks build/lint/yardplan
	cd build/lint && $(abspath $(BIN))/mypy --strict --config-file ../../pyproject.toml -p yardplan
	cd build/lint && $(abspath $(BIN))/lint-imports --config ../../pyproject.toml

# Rewrites the reference tables in docs/ from the definitions in the code.
docs: $(VENV)/.installed-dev
	$(BIN)/python -m tests.docs.reference

clean:
	rm -rf $(VENV) build dist

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "yardplan needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.installed
