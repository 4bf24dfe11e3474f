PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000
METHODS := .venv-methods
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --constraint constraints.txt

.PHONY: run test check methods test-methods

run: .venv/installed
	@exec $(BIN)/auscult serve --host $(HOST) --port $(PORT)

test: .venv/installed-dev
	$(BIN)/pytest $(ARGS)

check: export AUSCULT_DATA_DIR := $(CURDIR)/.venv/check-data
check: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/auscult check --fail-level WARNING
	$(BIN)/auscult makemigrations --check --dry-run

# torchvision needs another torch than the site's, so the published methods get an environment of their own.
methods: $(METHODS)/installed
	@echo "Ready: $(METHODS)/bin/auscult compare --list"

test-methods: $(METHODS)/installed
	$(METHODS)/bin/pytest tests/extractors

$(METHODS)/installed: pyproject.toml constraints.txt constraints-methods.txt
	$(PYTHON) -m venv $(METHODS)
	{ grep -v '^torch==' constraints.txt; cat constraints-methods.txt; } > $(METHODS)/constraints.txt
	$(METHODS)/bin/python -m pip install --disable-pip-version-check --constraint $(METHODS)/constraints.txt \
		--editable '.[methods]' hypothesis psutil pytest pytest-django
	@touch $@

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Auscult needs Python 3.11 or newer. Try: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) --editable '.[dev]'
	@touch $@ .venv/installed
