PYTHON ?= python3
BIN := .venv/bin

.PHONY: book test quick lint notebooks pdf lab clean

book: .venv/requirements.done
	$(BIN)/trophica build $(OPTIONS)

test: lint
	$(BIN)/pytest --nbval --nbval-current-env --nbval-cell-timeout 900 -n 2 --dist loadgroup --no-loadscope-reorder \
		tests chapters

# Between commits: no chapter is run, and no site is built.
quick: lint
	$(BIN)/pytest -n 2 -m "not slow" tests

lint: .venv/requirements-test.done node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy
	npm run --silent lint

# Store fresh outputs in the paired notebooks: all of them, or PAGES="herendeen brown".
notebooks: .venv/requirements.done
	$(BIN)/python -m trophica.book.refresh $(PAGES)

pdf: .venv/requirements-test.done book
	$(BIN)/python -m trophica.book.pdf

# The class notebooks are written once, and are then the reader's. Stored outputs show in full only
# in a trusted notebook.
lab: .venv/requirements-lab.done
	test -d class || $(BIN)/trophica notebooks class --no-solutions
	$(BIN)/jupyter trust class/*.ipynb chapters/*.ipynb
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/class

clean:
	rm -rf _build

# Each target installs only its own list of pins, and the lists agree.
.venv/%.done: %.txt pyproject.toml
	@$(PYTHON) .ci/check_python.py
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --only-binary :all: -r $<
	$(BIN)/python -m pip install --quiet --no-deps -e .
	touch $@

# Only the checks of the browser's code need Node.
node_modules/.installed: package.json
	@command -v npm >/dev/null || { echo "Linting the JavaScript needs Node and npm."; exit 1; }
	npm install --no-package-lock --no-audit --no-fund --ignore-scripts
	touch $@
