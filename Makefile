PYTHON ?= python3
BIN := .venv/bin

.PHONY: run lab test lint bench

run: .venv/installed
	$(BIN)/explorer

lab: .venv/installed-lab
	$(BIN)/jupyter lab --config=binder/jupyter_server_config.py notebooks/one-lifetime.ipynb --ServerApp.root_dir=.

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# PyMC needs an older numba, so the benchmarks have their own environment and compiled kernels.
bench: .venv-bench/installed
	NUMBA_CACHE_DIR="$(CURDIR)/.venv-bench/numba" .venv-bench/bin/python -m benchmarks $(ONLY)

.venv-bench/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m venv .venv-bench
	.venv-bench/bin/python -m pip install --editable '.[bench]'
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	@touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable '.[$*]'
	@touch $@ .venv/installed
