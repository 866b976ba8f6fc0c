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

# mgcv's stored answers for bs='cs' depend on rounding (docs/methods/gam-and-mgcv.md), so the tests
# use the BLAS routines that those were made with, where the processor has them.
BLAS := $(shell grep -qsw avx2 /proc/cpuinfo && echo OPENBLAS_CORETYPE=Haswell)

# Each test process keeps to one BLAS thread, as there is a process for every core.
test: setup
	$(BLAS) OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadfile $(ARGS)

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
