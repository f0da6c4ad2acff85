PYTHON ?= python3
BIN := .venv/bin
# The tests start dozens of processes, and each would compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all test-postgres test-lowest lint translations constraints docs pictures

demo: .venv/.installed
	$(BIN)/fitcheck serve --demo $(ARGS)

PROCESSES ?= 2
PYTEST = $(BIN)/pytest --numprocesses $(PROCESSES) --dist worksteal

test: .venv/.installed-dev
	$(PYTEST) -m "not slow" $(ARGS)

# Adds the browser, fault, deploy and model-fitting tests, and the sweeps over whole data sets.
test-all: .venv/.installed-dev
	$(PYTEST) $(ARGS)

# The tests that use the database, again on PostgreSQL.
test-postgres: .venv/.installed-dev
	$(PYTEST) --ds tests.postgres_settings $(ARGS)

# The quick tests, with the oldest version of each dependency that pyproject.toml allows.
# Old libraries make deprecated calls to the newest of their own dependencies, which is no fault of ours.
LOWEST ?= .venv-lowest
test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/pytest --numprocesses $(PROCESSES) --dist worksteal -m "not slow" \
		-W ignore::DeprecationWarning $(ARGS)

lint: .venv/.installed-dev docs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings
	$(BIN)/python -m tools.translations --check

# Builds the manual into build/site. A broken link, anchor or picture fails it, and so does a page missing from the nav.
docs: .venv/.installed-dev
	$(BIN)/mkdocs build --strict

# Takes the manual's pictures again from the demo. Needs Chromium.
pictures: .venv/.installed-dev
	$(BIN)/python -m tools.pictures $(ARGS)

# Brings the catalogues up to date with the source, compiles them, and lists what is left to translate.
translations: .venv/.installed-dev
	$(BIN)/python -m tools.translations

# Pins what .venv holds now.
constraints: .venv/.installed-dev
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("FitCheck needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	@touch $@ .venv/.installed

# uv only picks the versions. The test tools have no lower bounds, so pip takes the newest that fit.
$(LOWEST)/.installed: pyproject.toml
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip compile --quiet --system-certs --python $(LOWEST)/bin/python --resolution lowest-direct \
		--no-deps --extra autoencoder pyproject.toml > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/pip install --quiet --constraint $(LOWEST)/lowest.txt --editable '.[dev]'
	@touch $@
