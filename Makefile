PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
FOLDERS := engine scenarios archive runner
SCENARIOS := $(addprefix run-scenario-,A B C D E)

.PHONY: install test lint check-wheel bench soak $(SCENARIOS)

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
	@$(BIN)/momgrasp run $* --report $(if $(PRESET),--preset "$(PRESET)") $(if $(ARCHIVE),--archive "$(ARCHIVE)")

test: install
	$(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal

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

bench: .venv/peers
	$(BIN)/python tests/benchmarks $(ONLY)

soak: install
	$(BIN)/python tests/benchmarks/soak.py
