PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# Each program, and the Debian package that has it.
DEMO_TOOLS := g++:g++ perl:perl
TEST_TOOLS := $(DEMO_TOOLS) git:git ghdl:ghdl iverilog:iverilog chromium:chromium chromedriver:chromium-driver

.PHONY: demo test lint clean

demo: $(VENV)/installed
	@sh scripts/debian_packages.sh $(DEMO_TOOLS)
	$(BIN)/detmatch cosim --distance 5 --shots 100 --seed 1

test: $(VENV)/installed-dev lint
	@sh scripts/debian_packages.sh $(TEST_TOOLS)
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal

# mypy cannot follow the package map of setup.cfg, so it gets a folder of links laid out as the wheel is.
lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/mypy && mkdir -p build/mypy/detmatch
	cd build/mypy/detmatch && ln -s ../../../app/* ../../../decoder ../../../workloads ../../../arch ../../../rtl \
		../../../fpga ../../../cosim ../../../reports .
	MYPYPATH=build/mypy $(BIN)/mypy -p detmatch

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/installed

clean:
	rm -rf $(VENV) build *.egg-info
