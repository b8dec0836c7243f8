# Every target first creates .venv and installs the pinned packages into it.
PYTHON ?= python3
BOOK := book
BIN := .venv/bin
READY := .venv/installed
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses=auto --dist=worksteal
# Another Python would spoil an environment that is already there.
CREATE := test -x $(BIN)/pip || $(PYTHON) -m venv .venv
UNSUPPORTED := If pip found no matching distribution, see 'Systems' in README.md. \
  To try another Python, delete .venv and set PYTHON.

.PHONY: book pdf preview play lab test test-site test-slow record vary bench lint pins

book: $(READY)  # execute every chapter from nothing, and write _build/html
	@$(BIN)/python tools/chapters.py book

pdf: book  # and print it to _build/html/qglib-book.pdf
	@$(BIN)/python tools/pdf.py

preview: $(READY)  # build the pages, and execute only the chapters that need it
	@$(BIN)/python tools/chapters.py preview

play: .venv/lab-installed  # open your own copies of the chapters in JupyterLab
	@$(BIN)/python tools/chapters.py play $(LAB_OPTIONS)

lab: .venv/lab-installed  # for authors: open the chapters themselves
	@echo "Saving here rewrites the chapter and its recorded outputs. To experiment, use make play."
	$(BIN)/jupyter lab $(LAB_OPTIONS) --LabApp.default_url=/lab/tree/notebooks/index.ipynb $(BOOK)

test: $(READY)  # the chapters' recorded outputs and the library's tests, on all cores
	$(BIN)/python tools/run_tests.py

test-site: .venv/ci-installed  # after make book: its pages in Chromium, and an install of its wheel
	$(PYTEST) --noconftest tests/site

test-slow: .venv/ci-installed .venv/lab-installed pdf  # all that is too slow for each push
	$(PYTEST) -m slow
	$(PYTEST) tests/slow tests/site

record: $(READY)  # renew the recorded outputs, of CHAPTERS or of all
	@$(BIN)/python tools/chapters.py record $(CHAPTERS)

vary: $(READY)  # execute CHAPTERS, or all, with another seed, fewer samples and another graph
	@$(BIN)/python tools/chapters.py vary $(CHAPTERS)

bench: $(READY)
	$(BIN)/python tests/benchmarks/run.py

lint: $(READY)  # mypy also checks two programs of a user, of which one is the README's example
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@mkdir -p .mypy_cache
	sed -n '/^```python/,/^```$$/p' README.md | grep -v '^```' > .mypy_cache/readme.py
	$(BIN)/mypy qglib .mypy_cache/readme.py tests/users_program.py

pins:  # bring constraints.txt up to date; UPGRADE=--upgrade takes the newest versions
	@$(CREATE)
	@$(PIP) uv
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 \
	  --fork-strategy fewest --prerelease disallow --only-binary :all: --emit-build-options \
	  --no-annotate --custom-compile-command "make pins" --output-file constraints.txt $(UPGRADE)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: set PYTHON")'
	@echo "Installing the pinned packages into .venv"
	@$(CREATE)
	@$(PIP) --editable ".[book,cluster,dev]" || { echo "$(UNSUPPORTED)"; exit 1; }
	@touch $@

.venv/%-installed: $(READY)  # one more of the extras in pyproject.toml
	@echo "Installing the packages for $* into .venv"
	@$(PIP) --editable ".[$*]"
	@touch $@
