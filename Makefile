# Needs Python 3.11 or later. Everything is installed in .venv, at the versions in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
PAPER := c5z dicke:6,1 dicke:6,2 dicke:6,3 dicke:6,4 dicke:6,5

.PHONY: demo test test-lowest kernels lint test-slow docs

demo: .venv/installed
	$(BIN)/stabcat ingest 6 --real
	$(BIN)/stabcat solve $(PAPER) --method sweep

# Compiled beside the lint, the kernels are not compiled again by each test process.
test: .venv/installed-dev
	$(MAKE) --jobs 2 lint kernels
	$(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist loadfile

kernels: .venv/installed-dev
	$(BIN)/stabcat compile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# As a user would install it, but with the lowest version of everything that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv $(LOWEST)
	$(PYTHON) tests/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet --no-compile --constraint $(LOWEST)/constraints.txt \
		'.[dask,hdf5,postgres,qiskit,stim]' pytest hypothesis
	$(LOWEST)/bin/pytest tests/test_manual.py -k 'examples_run and tutorial'

test-slow: .venv/installed-dev
	$(BIN)/pytest -m slow

docs: .venv/installed
	$(BIN)/python docs/write_reference.py
	$(BIN)/python docs/write_atlas_page.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "stabcat needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	touch .venv/installed $@
