PYTHON ?= python3
BIN := .venv/bin

.PHONY: help demo test lint reports
help:
	@echo "make demo     floating point, the model and the RTL on one link"
	@echo "make test     the tests, under Icarus and Verilator"
	@echo "make lint     ruff, mypy and Verilator's lint"
	@echo "make reports  measure everything in reports/ again (hours)"

demo: .venv/.installed
	$(BIN)/pairbp demo -o build/demo

test: .venv/.installed-dev
	$(BIN)/python -m pytest -n auto --dist worksteal $(PYTEST_ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m pytest -q tests/cosim/test_lint.py $(PYTEST_ARGS)

reports: .venv/.installed-dev
	$(BIN)/python reports/measure.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pairbp needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -e .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[dev,synth]'
	@touch $@ .venv/.installed
