# Every target first creates .venv and installs the pinned packages into it.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

.PHONY: book test record bench lint

book: $(READY)  # execute every chapter and write _build/html
	$(BIN)/jupyter-book build --all --warningiserror --keep-going .

test: $(READY)  # the library's tests, then the recorded outputs of the chapters
	$(BIN)/pytest
	$(BIN)/pytest --nbval --nbval-current-env book/notebooks

record: $(READY)  # renew the recorded outputs, of CHAPTERS or of all
	$(BIN)/python tools/record.py $(CHAPTERS)

bench: $(READY)
	$(BIN)/python tests/benchmarks/run.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: set PYTHON")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --constraint constraints.txt --editable ".[book,cluster,dev]"
	touch $@
