PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint docs bench

setup: .venv/installed
	@$(BIN)/python scripts/install_postgis.py

.venv/installed: pyproject.toml constraints.txt
	@sh scripts/make_venv.sh $(PYTHON)
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev,cluster]'
	@touch $@

demo: setup
	$(BIN)/catchgrid demo

# Each test process keeps to one BLAS thread, as there is a process for every core.
test: setup
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadfile $(ARGS)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

# The other benchmarks are named beside their figures in docs/speed.md.
bench: setup
	$(BIN)/python -m benchmarks.gam.peers
