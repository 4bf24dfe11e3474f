# Unless PYTHON names another, .venv keeps the Python that made it.
PYTHON ?= $(if $(shell .venv/bin/python -V 2>/dev/null),.venv/bin/python,python3)
TORCH_INDEX ?= https://download.pytorch.org/whl/cpu
HOST ?= 127.0.0.1
PORT ?= 8000
METHODS := .venv-methods
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --constraint constraints.txt

.PHONY: run test test-slow check methods test-methods always

run: .venv/installed
	@exec $(BIN)/auscult serve --host $(HOST) --port $(PORT)

test: .venv/installed-dev
	$(BIN)/pytest -m "not slow" $(ARGS)

test-slow: .venv/installed-dev
	$(BIN)/pytest -m slow $(ARGS)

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

.venv/made-by: always
	@command -v $(firstword $(PYTHON)) >/dev/null || { echo "There is no $(PYTHON) here. Install Python 3.11 to 3.14," \
		"and name it, as in: make run PYTHON=/path/to/python3"; exit 1; } >&2
	@$(PYTHON) scripts/prepare_venv.py create .venv

.venv/installed: .venv/made-by pyproject.toml constraints.txt
	@$(BIN)/python scripts/prepare_venv.py torch "$(TORCH_INDEX)"
	$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: .venv/made-by pyproject.toml constraints.txt
	@$(BIN)/python scripts/prepare_venv.py torch "$(TORCH_INDEX)"
	$(INSTALL) --editable '.[dev]'
	@touch $@ .venv/installed
