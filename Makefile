PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --constraint constraints.txt
# One process more than there are cores, since the tests of servers spend much time waiting.
PROCESSES ?= $(shell $(PYTHON) -c 'import os; print(min(4, os.cpu_count() + 1))')
PYTEST = $(BIN)/pytest --numprocesses $(PROCESSES) --dist loadfile

.PHONY: run test test-quick compiled lint format bench bench-more clients openapi pins image-check

# make run ARGS="--port 9000"
run: .venv/run.stamp
	$(BIN)/truespan serve $(ARGS)

test: compiled
	$(PYTEST) $(ARGS)

# All but the tests that are marked slow, which include those that start servers or browsers.
test-quick: compiled
	$(PYTEST) -m "not slow" $(ARGS)

# Once, for all the processes that the tests start, even where Python is told to cache no bytecode.
compiled: .venv/dev.stamp
	$(BIN)/python -m compileall -q app tests/support
	$(BIN)/truespan compile

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/dev.stamp
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

# make bench DATA=folder, where the folder holds real/, pcmax/ and prices/. ARGS is for the first.
bench: .venv/bench.stamp
	$(BIN)/python -m benchmarks.auctions $(if $(DATA),--data "$(DATA)") $(ARGS)
	$(BIN)/python -m benchmarks.best_value $(if $(DATA),--data "$(DATA)")

# The benchmarks of the buyer's terms, and the hunt for small auctions that take long.
bench-more: .venv/bench.stamp
	$(BIN)/python -m benchmarks.bills
	$(BIN)/python -m benchmarks.pay_as_bid
	$(BIN)/python -m benchmarks.least_cost
	$(BIN)/python -m benchmarks.worst_cases

clients: .venv/dev.stamp
	$(BIN)/python scripts/generate_clients.py

openapi: .venv/run.stamp
	$(BIN)/python -m app.api.openapi

# Builds the image, and runs a tender through its API and its worker. See docs/operations.md.
ENGINE ?= $(shell docker info >/dev/null 2>&1 && echo docker || echo buildah)
image-check: .venv/dev.stamp
	docker/build-image.sh $(ENGINE)
	CI=true ENGINE=$(ENGINE) $(BIN)/pytest tests/deploy/check_image.py

# Pins every dependency at its newest version.
pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet ".[dev,bench]"
	build/pins/bin/pip freeze --exclude truespan > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Truespan needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	@touch $@

.venv/%.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable ".[$*]"
	@touch $@
