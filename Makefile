# Everything is installed in .venv, and again whenever the list of dependencies changes.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmarks screenshot starts

run: .venv/installed
	$(BIN)/tfmp app $(FLAGS)

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup --no-loadscope-reorder

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ONLY)

screenshot: .venv/installed-dev
	$(BIN)/python -m benchmarks.screenshot

starts: .venv/installed
	$(BIN)/python -m tfmp.execution.preset_schedules

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@echo "Compiling the solver, once"
	$(BIN)/python -m tfmp.solver.search.compiled
	touch $@

.venv/installed-dev: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch .venv/installed $@
