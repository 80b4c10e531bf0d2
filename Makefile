PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -e
# pip compiles nothing here, so without a bytecode cache every bench would compile cocotb afresh.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo test test-quick test-long test-synth test-wheel test-slow test-sionna regress regress-detector regress-receiver regress-layered regress-uplink formal lint tables pictures reports bench links
help:
	@echo "make demo        floating point, the model and the RTL on one 5G slot"
	@echo "make test        the tests, under Icarus and Verilator"
	@echo "make test-quick  the model, its files and the released designs, with no simulator (a minute when warm)"
	@echo "make test-long   the slower simulations and examples, and a Dask cluster on loopback"
	@echo "make test-synth  synthesise a small design and simulate its netlist; the quick proofs"
	@echo "make test-wheel  build a wheel, and run demo, cosim and export from it"
	@echo "make test-slow   the last three in one run, which keeps every core busy"
	@echo "make test-sionna the Sionna blocks, in the environment of make bench"
	@echo "make regress     the long regression: coverage, and millions of vectors (hours)"
	@echo "                 Its parts are regress-detector, regress-receiver, regress-layered and regress-uplink."
	@echo "make formal      the slower proofs and netlists, and a bitstream (20 minutes of processor time)"
	@echo "make lint        ruff, mypy, verilator --lint-only -Wall, slang and the RTL's style"
	@echo "make tables      rewrite what the RTL and the docs take from the tables in model/pairbp/design"
	@echo "make pictures    draw the diagrams in docs/pictures again"
	@echo "make reports     measure everything in reports/ again (hours; it resumes if stopped)"
	@echo "make bench       speed and memory beside Sionna, which it installs in build/ (5 GB; Linux)"
	@echo "make links       error rates on 5G links beside Sionna's detectors, in the same environment"

demo: .venv/.installed
	$(BIN)/pairbp demo -o build/demo

PYTEST := $(BIN)/python -m pytest -n auto --dist worksteal
USUAL := not synth and not long and not wheel and not sionna

test: .venv/.installed-test
	$(PYTEST) -m "$(USUAL)"

test-quick: .venv/.installed-test
	$(PYTEST) -m "$(USUAL) and not simulates" tests/design tests/disk tests/files tests/fixed tests/mimo \
		tests/reference tests/releases tests/test_detect.py tests/test_layers.py

test-long: .venv/.installed-test
	$(PYTEST) -m long

test-synth: .venv/.installed-synth
	$(PYTEST) -m "synth and not formal"

test-wheel: .venv/.installed-test
	$(PYTEST) -m "wheel and not synth" tests/test_package.py

test-slow: .venv/.installed-synth
	$(PYTEST) -m "long or wheel or (synth and not formal)"

test-sionna: build/bench-env/.installed
	build/bench-env/bin/python -m pytest --no-skips -m sionna tests/test_sionna.py tests/docs/test_python.py

REGRESS := $(BIN)/pairbp cosim -o build/regress
regress: regress-detector regress-receiver regress-layered regress-uplink

regress-detector: .venv/.installed
	$(REGRESS)/detector-blocks --designs tests/corners --sim icarus --blocks
	$(REGRESS)/detector-coverage --designs tests/corners --blocks front_end_axis,core_axis --coverage --vectors 2000
	$(REGRESS)/detector-volume --modulation qpsk,qam16 --detector bp3,bp2 --random-designs 48 --stream-only --vectors 200000

regress-receiver: .venv/.installed
	$(REGRESS)/receiver-blocks --designs tests/corners/receiver --sim icarus --blocks
	$(REGRESS)/receiver-coverage --designs tests/corners/receiver --coverage --vectors 2000
	$(REGRESS)/receiver-volume --preset receiver --modulation qam256 --detector bp3,bp2 --random-designs 20 --seed 1 --stream-only --vectors 50000

regress-layered: .venv/.installed
	$(REGRESS)/layered-blocks --designs tests/corners/layered --sim icarus --blocks
	$(REGRESS)/layered-coverage --designs tests/corners/layered --coverage --vectors 2000
	$(REGRESS)/layered-volume --modulation qam256 --detector layered --random-designs 20 --seed 1 --stream-only --vectors 50000

regress-uplink: .venv/.installed
	$(REGRESS)/uplink-blocks --designs tests/corners/uplink --sim icarus --blocks
	$(REGRESS)/uplink-coverage --designs tests/corners/uplink --coverage --vectors 2000
	$(REGRESS)/uplink-volume --preset uplink --modulation qam256 --detector layered --random-designs 20 --seed 1 --stream-only --vectors 50000

formal: .venv/.installed-synth
	$(PYTEST) -m formal

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m pytest -q -n auto tests/cosim/test_lint.py tests/cosim/test_rtl_style.py -k "not out_of_range"

tables: .venv/.installed
	cd tools && ../$(BIN)/python -m tables

pictures: .venv/.installed
	$(BIN)/python docs/pictures/draw.py

reports: .venv/.installed-synth
	$(BIN)/python reports/measure.py

bench: build/bench-env/.installed
	build/bench-env/bin/python -m reports.bench $(STEPS)

links: build/bench-env/.installed
	build/bench-env/bin/python -m reports.bench.links $(STEPS)

build/bench-env/.installed: pyproject.toml reports/bench/requirements.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check -e '.[test]' -r reports/bench/requirements.txt
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pairbp needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/.installed-test: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[test]'
	@touch $@ .venv/.installed

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[dev]'
	@touch $@ .venv/.installed .venv/.installed-test

.venv/.installed-synth: .venv/.installed-dev
	$(INSTALL) '.[synth]'
	@touch $@
