PYTHON ?= python3
BIN = .venv/bin
READY = .venv/ready

# These test files are fast, and together they reach every package.
QUICK = tests/base tests/checks/test_cases.py tests/checks/test_contract.py tests/data/test_dates.py \
	tests/data/test_delimited.py tests/dgps tests/engine/test_direct.py tests/estimators/test_ar.py \
	tests/estimators/test_wrappers.py tests/evaluation tests/kernels/test_random.py tests/plugins/test_estimator.py \
	tests/report/test_best.py tests/report/test_terminal.py tests/results/test_compare.py \
	tests/statistics/test_against_statsmodels.py tests/study/test_grid.py tests/study/test_reference.py \
	tests/theory/test_closed_forms.py

.PHONY: help test test-quick reproduce-all scorecard docs bench

help:
	@echo "make reproduce-PAPER   rerun a paper: $(filter-out examples,$(notdir $(wildcard experiments/*)))"
	@echo "make reproduce-all     rerun them all"
	@echo "make scorecard         rerun them all, and rewrite results/README.md"
	@echo "make test              ruff, mypy, import-linter and pytest"
	@echo "make test-quick        ruff and the fast tests, in about a minute once the kernels are compiled"
	@echo "make docs              rewrite docs/spec.md from the schema"
	@echo "make bench             time mcsim beside its peers, and beside the checkout AGAINST=DIR"

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@$(BIN)/python -m compileall -q mcsim
	@touch $@

$(READY)-test: $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[test]"
	@touch $@

reproduce-all: $(READY)
	@$(BIN)/mcsim reproduce all

reproduce-%: $(READY)
	@$(BIN)/mcsim reproduce $*

scorecard: $(READY)
	$(BIN)/mcsim reproduce all > /dev/null
	$(BIN)/python -m mcsim.report.verdicts results > results/README.md

docs: $(READY)
	$(BIN)/python -m mcsim.study.reference > docs/spec.md

# Some tests wait for other processes, so three workers keep two cores busy.
test: $(READY)-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses 3 --dist worksteal

test-quick: $(READY)-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q $(QUICK)

# statsforecast pins its own NumPy and pandas, so it gets an environment to itself.
.venv/statsforecast/ready: | $(READY)
	-$(PYTHON) -m venv .venv/statsforecast && .venv/statsforecast/bin/pip install --quiet statsforecast && touch $@

bench: $(READY)-test .venv/statsforecast/ready
	AGAINST="$(AGAINST)" $(BIN)/python -m benchmarks $(ONLY)
