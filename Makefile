# Settings pass straight through: make run-experiment dgp=clark filters.hp.lamb=6400

VENV ?= .venv
CONSTRAINTS ?= constraints.txt
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif

# Every variable given on the command line, quoted for the shell, except those above.
GIVEN := $(foreach name,$(.VARIABLES),$(if $(findstring command,$(origin $(name))),$(name)))
SETTINGS = $(foreach name,$(sort $(filter-out PYTHON VENV CONSTRAINTS OS,$(GIVEN))),\
  '$(name)=$(subst ','\'',$(value $(name)))')
# Make would try to expand a setting such as $${n_obs} to put it in the environment.
unexport $(filter-out PYTHON VENV CONSTRAINTS OS,$(GIVEN)) GIVEN SETTINGS
MAKEOVERRIDES :=

ifneq ($(filter ~%,$(MAKECMDGOALS))$(filter +%,$(GIVEN)),)
$(error make cannot pass + or ~ reliably; list what you want, as in 'filters=[hp,cf]')
endif

.PHONY: run-experiment help sweep tables data horse-race test lint benchmark docs setup

run-experiment: $(VENV)/.installed
	@$(BIN)/trendcycle run $(SETTINGS)

help:
	@echo 'make run-experiment  run a study; by default, that of Hodrick (2020)'
	@echo 'make sweep           the same for each value, as in n_obs=100,200,400'
	@echo 'make data            download the US series that the papers use'
	@echo 'make tables          rebuild the tables and figures of every paper'
	@echo 'make horse-race      run every filter on every process (slow)'
	@echo 'make setup           only install trendcycle into $(VENV)'
	@echo 'make test            run the tests'
	@echo 'make lint            check style, types and imports'
	@echo 'make benchmark       measure speed and memory (ten minutes)'
	@echo 'make docs            build the manual as a site, into site/'
	@echo
	@echo 'Settings follow the target: make run-experiment dgp=clark n_obs=578'
	@echo 'For the settings and other commands: $(BIN)/trendcycle help'

sweep: $(VENV)/.installed
	@$(BIN)/trendcycle run -m $(SETTINGS)

tables data: $(VENV)/.installed
	@$(BIN)/trendcycle $@ $(SETTINGS)

horse-race: $(VENV)/.installed
	@$(BIN)/trendcycle run experiment=horse_race out=results/runs/horse_race
	@$(BIN)/python -m trendcycle.papers.horse_race results/runs/horse_race results/horse_race

setup: $(VENV)/.installed

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/.installed-dev
	@$(BIN)/python -m benchmarks $(SETTINGS)

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build --strict
	@echo 'The manual is site/index.html'

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("trendcycle needs Python 3.11 or later; name one with make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml $(CONSTRAINTS) | $(VENV)/pyvenv.cfg
	@echo "Installing trendcycle into $(VENV); this takes a minute, once."
	@$(BIN)/python -m pip install --quiet -c $(CONSTRAINTS) -e .
	@touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	@$(BIN)/python -m pip install --quiet -c $(CONSTRAINTS) -e '.[dev]'
	@touch $@
