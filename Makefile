PYTHON ?= python3
# More than the cores, as many tests wait for a timeout or a rebalance.
JOBS ?= 4
SEEDS ?= 3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: up test faults bench soak lint proto released-protos constraints clean

up: $(READY)
	@exec $(BIN)/gearwarden up --demo

test: $(READY)
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile

faults: $(READY)
	GEARWARDEN_TEST_FAULT_SEEDS=$(SEEDS) GEARWARDEN_TEST_PATIENCE_S=300 \
		$(BIN)/pytest --numprocesses $(JOBS) tests/faults

# PARTS="steady tags" runs some parts alone, and PARTS="--quick steady" tries one at a small size.
bench: $(READY) build/quix/.ready
	@$(BIN)/python -m compileall -q services
	$(BIN)/python -m tests.benchmarks $(PARTS)

soak: $(READY)
	$(BIN)/python -m tests.benchmarks soak large-fleet large-file

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint proto
	$(BIN)/buf breaking proto --against proto/released.binpb

proto: $(READY)
	$(BIN)/python proto/generate.py services

# At a release: from then on, `make lint` refuses a change that would break a client of it.
released-protos: $(READY)
	$(BIN)/buf build proto --exclude-source-info --output proto/released.binpb

# Pins the newest versions that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet -e '.[dev]'
	build/pins/bin/pip freeze --exclude-editable > constraints.txt

clean:
	rm -rf .venv build

# durable-rules calls a C function that Python 3.13 removed; the define names its successor.
INSTALL = CPPFLAGS="$(CPPFLAGS) -DPyEval_CallObject=PyObject_CallObject" \
	$(@D)/bin/pip install --quiet --disable-pip-version-check

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Gearwarden needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	@echo "Installing the pinned dependencies into .venv; this takes about a minute."
	$(INSTALL) -c constraints.txt -e '.[dev]'
	@$(BIN)/python -m compileall -q services
	@touch $@

# Quix Streams needs other versions of our dependencies, so it has an environment of its own.
build/quix/.ready:
	$(PYTHON) -m venv $(@D)
	$(INSTALL) quixstreams==3.28.1 durable-rules==2.0.28
	@touch $@
