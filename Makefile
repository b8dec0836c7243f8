# Every target first creates .venv and installs the pinned packages into it.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed
CACHE := _build/.jupyter_cache
# The workers take chapters in pairs, so the slowest one goes with a quick one.
SLOW := book/peaks.md book/index.md book/time_reversal.md book/finite_size.md
SLOWEST_FIRST := $(SLOW) $(filter-out $(SLOW),$(shell grep -l code-cell book/*.md))

.PHONY: book test record bench lint

book: $(READY)  # execute every chapter, several at a time, and write _build/html
	rm -rf _build && mkdir -p $(CACHE)
	$(BIN)/jcache notebook -p $(CACHE) add --reader myst_nb_md $(SLOWEST_FIRST) > /dev/null
	OPENBLAS_NUM_THREADS=1 $(BIN)/jcache project -p $(CACHE) execute -e local-parallel --timeout 900
	$(BIN)/jupyter-book build --warningiserror --keep-going .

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
