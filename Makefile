PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile
# The pinned NumPy has no wheels after Python 3.14.
PINS = $(shell $(PYTHON) -c 'import sys; print("--constraint constraints.txt" * (sys.version_info < (3, 15)))')

.PHONY: study quick test test-slow lint smoke shrunk figures report benchmark pins oldest

study: .venv/installed
	$(BIN)/snakemake --quiet rules --cores $(CORES)

quick: .venv/installed
	$(BIN)/snakemake --quiet rules --cores $(CORES) --configfile config/quick.yaml

test: .venv/installed
	$(PYTEST) -m "not slow"

test-slow: .venv/installed
	$(PYTEST) -m slow

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakemake --lint

smoke: .venv/installed
	$(BIN)/snakemake --quiet rules --cores $(CORES) --configfile config/smoke.yaml

shrunk: .venv/installed
	$(BIN)/python -m benchmarks.shrink config/full.yaml results/full-shrunk.yaml
	$(BIN)/snakemake --quiet rules --cores $(CORES) --configfile results/full-shrunk.yaml

figures: .venv/installed
	$(BIN)/python -m optrlsvi.replication.publishing

report: study
	$(BIN)/optrlsvi report results/default

benchmark: .venv/installed
	$(BIN)/python -m benchmarks

# After changing dependencies in pyproject.toml: pin what a fresh install picks.
pins:
	$(PYTHON) -m venv --clear .venv-pins
	.venv-pins/bin/pip install --quiet -e '.[dev,slurm]'
	.venv-pins/bin/pip list --format=freeze --exclude optrlsvi --exclude pip --exclude setuptools > constraints.txt

# The smoke study on the oldest release of each dependency that pyproject.toml allows.
oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	sed -n 's/^    "\([a-z0-9-]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .venv-oldest/pins.txt
	.venv-oldest/bin/pip install --quiet --constraint .venv-oldest/pins.txt -e .
	.venv-oldest/bin/optrlsvi replicate .venv-oldest --config smoke --cores $(CORES)
	.venv-oldest/bin/optrlsvi export .venv-oldest/results/smoke chain --output .venv-oldest/paper
	.venv-oldest/bin/optrlsvi report .venv-oldest/results/smoke --output .venv-oldest/paper

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet $(PINS) -e '.[dev,slurm]'
	touch $@
