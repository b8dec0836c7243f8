# Every target first creates .venv and installs the pinned packages into it.
PYTHON ?= python3
BOOK := book
BIN := .venv/bin
READY := .venv/installed
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: book preview play lab test record bench lint

book: $(READY)  # execute every chapter from nothing, and write _build/html
	@$(BIN)/python tools/chapters.py book

preview: $(READY)  # the same, but execute only the chapters whose code changed
	@$(BIN)/python tools/chapters.py preview

play: .venv/lab-installed  # open your own copies of the chapters in JupyterLab
	@$(BIN)/python tools/chapters.py play $(LAB_OPTIONS)

lab: .venv/lab-installed  # for authors: open the chapters themselves
	@echo "Saving here rewrites the chapter and its recorded outputs. To experiment, use make play."
	$(BIN)/jupyter lab $(LAB_OPTIONS) --LabApp.default_url=/lab/tree/notebooks/index.ipynb $(BOOK)

test: $(READY)  # the chapters' recorded outputs and the library's tests, on all cores
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadfile --no-loadscope-reorder \
	  --nbval --nbval-current-env book/notebooks tests qglib

record: $(READY)  # renew the recorded outputs, of CHAPTERS or of all
	@$(BIN)/python tools/chapters.py record $(CHAPTERS)

bench: $(READY)
	$(BIN)/python tests/benchmarks/run.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: set PYTHON")'
	@echo "Installing the pinned packages into .venv"
	@$(PYTHON) -m venv .venv
	@$(PIP) --editable ".[book,cluster,dev]"
	@touch $@

.venv/lab-installed: $(READY)
	@echo "Installing JupyterLab into .venv"
	@$(PIP) --editable ".[lab]"
	@touch $@
