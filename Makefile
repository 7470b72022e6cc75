# make         sets up .venv and reproduces the paper
# make test    runs the tests
# make lint    runs ruff, mypy, snakefmt and snakemake --lint
# make bench   runs the benchmark
PYTHON ?= python3
CORES ?= 8
# `python -m` works where the checkout's path has a space; a script's #! line may not.
RUN := .venv/bin/python -m
INSTALL := $(RUN) pip install --quiet --disable-pip-version-check

.PHONY: all check test lint bench

all: .venv/.installed
	$(RUN) snakemake --cores $(CORES)

check: .venv/.installed
	$(RUN) snakemake --cores $(CORES) check

test: .venv/.installed
	$(RUN) pytest

lint: .venv/.installed-dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	.venv/bin/snakefmt --check Snakefile workflow
	$(RUN) snakemake --lint

bench: .venv/.installed
	$(INSTALL) --constraint requirements.txt --editable '.[bench]'
	.venv/bin/python benchmarks/run.py

.venv/.installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(INSTALL) --requirement requirements.txt
	$(INSTALL) --no-deps --editable .
	touch $@

.venv/.installed-dev: requirements-dev.txt .venv/.installed
	$(INSTALL) --requirement requirements-dev.txt
	touch $@
