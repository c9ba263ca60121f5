PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= $(VENV)/lowest
NEWEST ?= $(VENV)/newest
NEWEST_PYTHON ?= $$($(PYTHON) .ci/newest_python.py $(NEWEST)/python)
PARALLEL ?= --numprocesses auto --maxprocesses 4 --dist worksteal
QUICK = $(PARALLEL) -m "not slow"
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

# Without cached bytecode, every process that a test starts would compile its modules anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow test-lowest test-newest install-newest lint crash-test bench table

run: $(VENV)/.run
	$(BIN)/gaseq search 59 --loss 1

test: $(VENV)/.dev
	$(BIN)/pytest $(QUICK)

test-slow: $(VENV)/.dev
	$(BIN)/pytest $(PARALLEL) -m slow

# Two releases of numba would keep overwriting each other's cache.
test-lowest: $(LOWEST)/.lowest
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/pytest $(QUICK)

test-newest: install-newest
	$(NEWEST)/venv/bin/python --version
	NUMBA_CACHE_DIR=$(abspath $(NEWEST))/kernels $(NEWEST)/venv/bin/pytest $(QUICK)

# Made anew each time, since what is newest changes. The very latest release may have no wheel for this Python yet.
install-newest:
	python="$(NEWEST_PYTHON)" && "$$python" -m venv --clear $(NEWEST)/venv
	$(NEWEST)/venv/bin/python -m pip install --quiet --no-compile --prefer-binary --editable '.[dev,cluster,postgres]'

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

crash-test: $(VENV)/.dev
	GASEQ_TEST_KILLS=100 $(BIN)/pytest tests/tui/cli/test_processes.py -k test_a_kill

bench: $(VENV)/.bench
	for name in kernel precision throughput quality records settled adapted budget polyphase alphabets release objectives rivals scale cluster queries receiver echoes trains periodic; do \
		$(BIN)/python -m benchmarks.$$name || exit; \
	done

table: $(VENV)/.run
	$(BIN)/python -m scripts.build_table binary
	$(BIN)/python -m scripts.build_table polyphase
	$(BIN)/python -m scripts.build_pairs
	$(BIN)/python -m scripts.build_periodic

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gaseq needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev,cluster,postgres]'
	touch $@

$(LOWEST)/.lowest: pyproject.toml constraints.txt .ci/lowest_versions.py
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --no-compile --constraint $(LOWEST)/constraints.txt --editable '.[dev,cluster,postgres]'
	touch $@

$(VENV)/.bench: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[bench,cluster]'
	touch $@
