PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST := -q --numprocesses logical --maxprocesses 4 --dist worksteal
FOLDERS := engine scenarios archive runner
SCENARIOS := $(addprefix run-scenario-,A B C D E)

.PHONY: install test test-all lint check-wheel check-floors bench soak best-known $(SCENARIOS)

install: .venv/installed

# Left to pip, byte-compiling would use one core, and take most of the time.
.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("momgrasp needs Python 3.11 or later: try make PYTHON=python3.11")'
	@echo "Installing momgrasp into .venv ..." >&2
	@$(PYTHON) -m venv .venv
	@$(PIP) --no-compile --editable '.[dev]'
	@$(BIN)/python -m compileall -qq -j 0 -x '/(tests|mypyc?|pip)/' .venv/lib $(FOLDERS) || true
	@touch $@

.venv/peers: .venv/installed
	@$(PIP) --editable '.[bench]'
	@touch $@

$(SCENARIOS): run-scenario-%: install
	@$(BIN)/momgrasp run $* --report $(if $(PRESET),--preset "$(PRESET)") $(if $(ARCHIVE),--archive "$(ARCHIVE)") \
	  $(if $(JOBS),--jobs "$(JOBS)")

test: install
	$(BIN)/pytest $(PYTEST) -m "not long"

test-all: install
	$(BIN)/pytest $(PYTEST) $(if $(ONLY),-m "$(ONLY)")

# mypy and import-linter cannot follow the folder mapping of pyproject.toml, so they get it as links.
.typing/momgrasp:
	@mkdir -p $@
	@for folder in $(FOLDERS); do ln -s ../../$$folder $@/$$folder; done

lint: install .typing/momgrasp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=.typing $(BIN)/lint-imports --no-cache

check-wheel:
	PYTHON=$(PYTHON) tests/check_wheel.sh

# The tests again, with the lowest version of each dependency that pyproject.toml allows. It needs Python 3.11.
check-floors:
	$(PYTHON) -m venv --clear .floors
	sed -nE 's/^(    |cluster = \[|tune = \[)"([A-Za-z0-9-]+)(\[.*\])?>=([0-9.]+).*/\2==\4/p' pyproject.toml >.floors/constraints.txt
	.floors/bin/pip install --quiet --constraint .floors/constraints.txt --editable '.[dev]'
	MOMGRASP_CACHE=$(CURDIR)/.floors/kernels .floors/bin/pytest $(PYTEST)

bench: .venv/peers
	$(BIN)/python tests/benchmarks $(ONLY)

soak: install
	$(BIN)/python tests/benchmarks/soak.py

# About one CPU-hour. Give it again to resume.
best-known: install
	for preset in B C D; do \
	  $(BIN)/momgrasp calibrate archive/best_known/runs.toml --preset $$preset --archive results/best-known.h5 || exit; \
	done
	$(BIN)/momgrasp best-known build results/best-known.h5 archive/best_known/best-known-1.npz --output results/best-known.npz
