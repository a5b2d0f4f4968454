PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt
# A first run is quickest if Python byte-compiles only what it imports, so it must keep that.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run explore test quick lint bench field soak mutants docs examples gallery constraints

run: .venv/.run
	$(BIN)/pvte run

explore: .venv/.explore
	$(BIN)/pvte explore

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal

quick: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal -q -m "not process and not slow"

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/.docs
	$(BIN)/sphinx-build -q -W --keep-going -b html docs build/docs

# The gallery's scripts take minutes, so `make test` leaves them out.
examples: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal -m gallery tests/test_docs.py

# Draw the figures of the manual again.
gallery: .venv/.run
	mkdir -p build/gallery
	cd build/gallery && for script in ../../examples/*.py; do ../../$(BIN)/python $$script || exit 1; done
	cp build/gallery/*.png docs/gallery/

bench: .venv/.bench
	$(BIN)/python -m benchmarks.run

# Needs PVTE_REFERENCE_DATA: see docs/validation.md.
field: .venv/.run
	$(BIN)/python -m benchmarks.field

# Kill 1000 processes that are changing a store, and check every table after each.
soak: .venv/.dev
	$(BIN)/python -m tests.soak 1000

# Change operators and numbers one at a time; the tests must catch 90 %. SAMPLE=0 takes them all.
SAMPLE ?= 200
mutants: .venv/.dev
	for part in physics simulation money comparison analyses; do $(BIN)/python -m tests.mutation $$part $(SAMPLE) || exit 1; done

# Pin the newest versions that fit pyproject.toml, for every platform and Python.
constraints: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --all-extras --upgrade --no-header --no-annotate \
		--python-version 3.11 pyproject.toml -o constraints.txt

# Giving .venv a pip of its own takes seconds, so that is only for a Python that has none.
GET_UV := install --quiet --disable-pip-version-check uv
$(BIN)/uv:
	@echo "Installing into .venv."
	@$(PYTHON) -m venv --without-pip .venv
	@$(PYTHON) -m pip --python $(BIN)/python $(GET_UV) 2>/dev/null \
		|| ($(PYTHON) -m venv .venv && $(BIN)/python -m pip $(GET_UV))

.venv/.run: EXTRAS :=
.venv/.dev: EXTRAS := [dev,dask,explore]
.venv/.docs: EXTRAS := [docs]
.venv/.bench: EXTRAS := [bench,explore]
.venv/.explore: EXTRAS := [explore]
.venv/.run .venv/.dev .venv/.docs .venv/.bench .venv/.explore: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) -e ".$(EXTRAS)"
	touch $@
