# Each target makes its own environment in .venv. Only Python 3.11 or later is needed.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
# uv installs in a fraction of pip's time. `make UV=` uses pip all the same.
UV ?= $(shell command -v uv)
INSTALL = $(if $(UV),"$(UV)" pip install --python $(BIN)/python,$(BIN)/python -m pip install) --quiet --editable
# Many tests start a Python, which would otherwise compile each module that it imports.
export UV_COMPILE_BYTECODE ?= true
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-lowest lint docs bench papers
.PRECIOUS: $(VENV)/with-%

demo: $(VENV)/installed
	$(BIN)/graphinf demo

# Three workers keep two cores busy, since a test often waits for a server, a lease or a disk.
test: $(VENV)/with-test
	$(BIN)/graphinf compile --quiet
	$(BIN)/python -m pytest -n 3 --dist loadgroup --no-loadscope-reorder $(ARGS)

# The same tests on the oldest release that pyproject.toml allows of each dependency. It needs uv.
test-lowest:
	$(if $(UV),,$(error This needs uv, since pip cannot choose the lowest versions))
	UV_RESOLUTION=lowest-direct NUMBA_CACHE_DIR="$(CURDIR)/build/lowest/kernels" $(MAKE) test VENV=build/lowest

lint: $(VENV)/with-test $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# As a module, so that it finds scripts/. Its cache would miss a changed docstring or extension.
docs: $(VENV)/with-docs
	$(BIN)/python -m zensical build --clean --strict

bench: $(VENV)/with-bench
	$(BIN)/python -m benchmarks $(ARGS)

papers: $(VENV)/installed
	$(BIN)/python -m experiments $(ARGS)

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('graphinf needs Python 3.11 or later: make PYTHON=python3.12')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(VENV)/pyvenv.cfg
	@echo "Installing graphinf into $(VENV), which takes a minute the first time."
	$(INSTALL) .
	@touch $@

$(VENV)/with-%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(INSTALL) ".[$*]"
	@touch $@ $(VENV)/installed
