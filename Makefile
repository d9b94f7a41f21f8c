PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP_FLAGS ?=
PACKAGES := decoder workloads software arch rtl fpga cosim registry reports
# Each program, and the Debian package that has it.
DEMO_TOOLS := g++:g++ perl:perl
TEST_TOOLS := $(DEMO_TOOLS) git:git ghdl:ghdl iverilog:iverilog tclsh:tcl berkeley-abc:berkeley-abc \
	chromium:chromium chromedriver:chromium-driver

.PHONY: demo test quick verify lint compiled clean

demo: $(VENV)/installed
	@sh scripts/debian_packages.sh $(DEMO_TOOLS)
	$(BIN)/detmatch cosim --distance 5 --shots 100 --seed 1

test: $(VENV)/installed-dev lint compiled
	@sh scripts/debian_packages.sh $(TEST_TOOLS)
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal

# For everyday use: no kernel is compiled, and no simulator built.
quick: $(VENV)/installed-dev
	$(BIN)/ruff check --quiet .
	$(BIN)/python -m pytest --quiet tests/test_layout.py tests/rtl tests/arch tests/decoder/test_algebra.py \
		tests/cosim/test_toy.py -k "not (verilator or ghdl or vhdl or predict)"

# The checks that are too slow for CI.
verify: $(VENV)/installed-dev compiled
	@sh scripts/debian_packages.sh $(TEST_TOOLS)
	$(BIN)/python -m pytest -m slow --numprocesses auto --dist worksteal

# The tests start hundreds of processes, which then share this work. Python may have been told to keep no bytecode.
compiled: $(VENV)/installed-dev
	$(BIN)/python -m compileall -q app $(PACKAGES)
	$(BIN)/python tests/compile_kernels.py

# mypy and import-linter cannot follow the package map of setup.cfg, so they get links laid out as the wheel is.
lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/mypy && mkdir -p build/mypy/detmatch
	cd build/mypy/detmatch && ln -s ../../../app/* $(addprefix ../../../,$(PACKAGES)) .
	MYPYPATH=build/mypy $(BIN)/mypy -p detmatch
	$(BIN)/python scripts/check_imports.py build/mypy

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet $(PIP_FLAGS) --editable .
	touch $@

$(VENV)/installed-dev: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet $(PIP_FLAGS) --editable '.[dev]'
	touch $@ $(VENV)/installed

clean:
	rm -rf $(VENV) build *.egg-info
