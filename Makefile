# Settings pass straight through: make run-experiment dgp=clark filters.hp.lamb=6400

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# Every variable given on the command line, quoted for the shell, except the two above.
GIVEN := $(foreach name,$(.VARIABLES),$(if $(findstring command,$(origin $(name))),$(name)))
SETTINGS = $(foreach name,$(sort $(filter-out PYTHON VENV,$(GIVEN))),\
  '$(name)=$(subst ','\'',$(value $(name)))')
# Make would try to expand a setting such as $${n_obs} to put it in the environment.
unexport $(filter-out PYTHON VENV,$(GIVEN)) GIVEN SETTINGS
MAKEOVERRIDES :=

ifneq ($(filter ~%,$(MAKECMDGOALS))$(filter +%,$(GIVEN)),)
$(error make cannot pass + or ~ reliably; list what you want, as in 'filters=[hp,cf]')
endif

.PHONY: run-experiment sweep tables data horse-race test lint benchmark setup

run-experiment: $(VENV)/.installed
	@$(BIN)/trendcycle run $(SETTINGS)

sweep: $(VENV)/.installed
	@$(BIN)/trendcycle run -m $(SETTINGS)

tables data: $(VENV)/.installed
	@$(BIN)/trendcycle $@ $(SETTINGS)

horse-race: $(VENV)/.installed
	@$(BIN)/trendcycle run experiment=horse_race out=results/runs/horse_race
	@$(BIN)/trendcycle report results/runs/horse_race
	@rm -rf results/horse_race
	@mkdir -p results/horse_race/figures
	@cp -R results/runs/horse_race/tables results/horse_race
	@cp results/runs/horse_race/figures/heat_map_*.svg results/horse_race/figures

setup: $(VENV)/.installed

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n 2

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/.installed-dev
	@$(BIN)/python -m benchmarks $(SETTINGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("trendcycle needs Python 3.11 or later; name one with make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing trendcycle into $(VENV); this takes a minute, once."
	@$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	@touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	@$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	@touch $@
