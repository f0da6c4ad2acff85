PYTHON ?= python3
BIN := .venv/bin
# The tests start dozens of processes, and each would compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all test-postgres lint docs pictures translations constraints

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
