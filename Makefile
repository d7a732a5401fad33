# Every target sets up .venv by itself, with no more than it needs: the product, its plots, or the tools of the checks.
PYTHON ?= python3
BIN := .venv/bin
PRODUCT := .venv/.product
PLOT := .venv/.plot
DEV := .venv/.dev
SITE := .venv/.site
INSTALL := install --quiet --disable-pip-version-check
SHARE ?= 1
export OPENBLAS_NUM_THREADS := 1

.NOTPARALLEL:
.PHONY: tables outputs site studies test slow lowest wheel diff audit no-outputs fresh confirm errata book handbook bench sweep designs options batches arrays readers sizes allowances docs clean

# The papers are built from one common folder, so that their LaTeX labels differ and are those of make outputs.
PAPERS := chu-pillai-1978 diaz-garcia-2007 inada-1979 pillai-1965 pillai-sudjana-1975

tables: $(PRODUCT)  ## Build the five papers' tables into outputs/
	rm -rf build/papers && mkdir -p build/papers && cp -R $(addprefix specs/,$(PAPERS)) build/papers
	$(BIN)/tablegen build build/papers --out outputs --quiet

outputs: $(PRODUCT)  ## Build every spec into outputs/: the handbook, the starters and the worked study too
	$(BIN)/tablegen build specs --out outputs --quiet

test: $(DEV)  ## Linters, type checker and tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -rs -n auto -m "not slow"

slow: $(DEV)  ## The tests that take longest: long simulations, the manual's examples, and every pair of flags
	$(BIN)/pytest -q -rs -n auto -m slow

LOWEST := build/lowest
LOWEST_TESTS := $(patsubst %,tests/distributions/test_%.py,known_values hotelling_t2 approximations) tests/numerics tests/audit/test_pasted_tables.py \
	tests/api/test_distribution_object.py tests/reading/test_file_formats.py tests/render/test_formats.py \
	tests/analysis/test_linear_models.py

lowest:  ## A slice of the tests, on the lowest versions that pyproject.toml allows (needs the lowest Python too)
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) -m tools.lowest_versions > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip $(INSTALL) --no-compile --only-binary numpy,scipy --constraint $(LOWEST)/constraints.txt --editable '.[dev]'
	$(LOWEST)/bin/pytest -q -rs -n auto $(LOWEST_TESTS)

wheel:  ## Install the wheel outside the checkout, and run the README's first example with it
	$(PYTHON) -m tools.wheel_check

diff: $(PRODUCT)  ## Compare every table with its printed reference
	$(BIN)/tablegen diff specs

audit: $(DEV) outputs  ## Rewrite the audit, the key table, the schema and the tables of the engines
	mkdir -p build
	$(BIN)/python -m tools.audit_page > build/audit.md && mv build/audit.md docs/audit.md
	$(BIN)/python -m tools.key_table > docs/keys.md
	$(BIN)/python -m tools.engine_pages
	$(BIN)/tablegen schema > docs/spec.schema.json

no-outputs:
	rm -rf outputs

fresh: no-outputs audit  ## Fail if a generated file is not the committed one
	git diff --exit-code --stat -- outputs docs/methods.md docs/methods docs/power.md docs/bibliography.md docs/audit.md docs/keys.md docs/spec.schema.json
	test -z "$$(git ls-files --others -- outputs)"

confirm: $(DEV)  ## Recompute every erratum by its second method
	$(BIN)/python -m tools.confirm

errata: $(DEV)  ## Rewrite the papers' errata, after a change to a transcription
	$(BIN)/python -m tools.write_errata

book: outputs  ## Set every table into build/book.pdf (needs pdflatex)
	$(BIN)/python -m tools.book build/book.pdf

handbook: $(PLOT)  ## Set the standard tables into build/handbook.pdf (needs pdflatex)
	$(BIN)/python -m tools.handbook build/handbook.pdf

site: $(SITE)  ## Build the manual as a site, into build/site; fails on a warning or a broken link
	$(BIN)/python -m tools.site build/site

bench: $(DEV)  ## Speed, against the alternatives
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.against_release
	$(BIN)/python -m benchmarks.studies --speed

sweep: $(DEV)  ## Random cases against second methods and identities; SHARE=0.01 takes the first hundredth
	$(BIN)/python -m benchmarks.sweep --share $(SHARE)

designs: $(DEV)  ## Random designs against R's car, invariances and their own tests; takes SHARE too
	$(BIN)/python -m benchmarks.designs --share $(SHARE)

options: $(DEV)  ## Random studies with random sets of options, each checked against the others; takes SHARE too
	$(BIN)/python -m benchmarks.option_sweep --share $(SHARE)

batches: $(DEV)  ## Random tables by the batch route, against single cells and ball arithmetic; takes SHARE too
	$(BIN)/python -m benchmarks.batch_sweep --share $(SHARE)

arrays: $(DEV)  ## Random distributions, for large arrays against single points and ball arithmetic; takes SHARE too
	$(BIN)/python -m benchmarks.array_sweep --share $(SHARE)

studies: $(DEV)  ## Simulated studies on random designs, against raw data and exact values; takes SHARE too
	$(BIN)/python -m benchmarks.studies --share $(SHARE)

readers: $(DEV)  ## Random tables as other programs write them, which diff must read unedited; takes SHARE too
	$(BIN)/python -m benchmarks.readers --share $(SHARE)

sizes: $(DEV)  ## The true size of the permutation test where its assumptions fail; takes SHARE too
	$(BIN)/python -m benchmarks.true_sizes --share $(SHARE)

allowances: $(DEV)  ## Measure the errors allowed to the special functions, and the safety factors
	$(BIN)/python -m benchmarks.special_functions
	$(BIN)/python -m benchmarks.safety_factors

docs: $(PLOT)  ## Redraw the figures (needs pdflatex, Poppler and ImageMagick)
	$(BIN)/tablegen build specs/starters/power-curves.yaml specs/starters/power-by-size.yaml --out docs/figures --format png --quiet
	$(BIN)/tablegen build specs/starters/critical-values.yaml --out build --format pdf --quiet
	pdftoppm -r 150 -H 900 -png -singlefile build/critical-values.pdf docs/figures/table
	mogrify -trim -bordercolor white -border 16 -strip docs/figures/table.png
	$(BIN)/tablegen diff specs/chu-pillai-1978/table-5.yaml --summary --report docs/figures --format png

clean:
	rm -rf .venv build

$(PRODUCT): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip $(INSTALL) --editable .
	touch $@

$(PLOT) $(DEV) $(SITE): .venv/.%: $(PRODUCT)
	$(BIN)/pip $(INSTALL) --editable '.[$*]'
	touch $@
