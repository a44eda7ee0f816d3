PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: up test lint proto released-protos constraints clean

up: $(READY)
	@exec $(BIN)/gearwarden up --demo

test: $(READY)
	$(BIN)/pytest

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
$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Gearwarden needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	@echo "Installing the pinned dependencies into .venv; this takes about a minute."
	CPPFLAGS="$(CPPFLAGS) -DPyEval_CallObject=PyObject_CallObject" \
		$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	@touch $@
