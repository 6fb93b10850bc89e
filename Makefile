PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint

demo: .venv/.installed
	mkdir -p out
	$(BIN)/paceline solve instances/paper.toml
	$(BIN)/paceline solve instances/trim-line.toml --out out/launch-list.csv --report out/trim-line.html --certificate out/trim-line.json
	$(BIN)/paceline check instances/trim-line.toml out/trim-line.json
	$(BIN)/paceline verify --max-jobs 12
	@echo "The launch list, the report and the certificate are in out/."

test: .venv/.installed-dev
	$(BIN)/python -m pytest

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/.installed
