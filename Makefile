PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
PIP := $(BIN)/python -m pip install --quiet --no-compile
KERNELS := $(shell find extsearch converters -name '*.pyx' -o -name '*.px[di]')
SOURCES := pyproject.toml setup.py $(KERNELS) $(shell find extsearch converters -name '*.h')
FUZZ_SECONDS ?= 20
PARALLEL := --numprocesses auto --maxprocesses 8 --dist worksteal
WRITE_NOVEL := import networkx as nx; nx.write_edgelist(nx.les_miserables_graph(), 'novel.txt', data=False)
export PATH := $(BIN):$(PATH)

.PHONY: demo test lint fuzz packages oldest bench docs

demo: $(VENV)/with-plots
	mkdir -p build/demo
	cd build/demo && $(BIN)/python -c "$(WRITE_NOVEL)"
	$(BIN)/extsearch convert build/demo/novel.txt build/demo/novel --force
	$(BIN)/extsearch profile build/demo/novel
	$(BIN)/extsearch query build/demo/novel --gamma 4 --disjoint
	$(BIN)/extsearch plot build/demo/novel --gamma 4 --disjoint -o build/demo/novel.html
	$(BIN)/python -m bench.generate rmat --scale 19 -o build/demo/edges.txt
	$(BIN)/extsearch convert build/demo/edges.txt build/demo/store --force
	$(BIN)/extsearch query build/demo/store --gamma 20 -k 3
	$(BIN)/extsearch compare build/demo/store --gamma 20
	@echo
	@echo "The novel's groups are drawn in build/demo/novel.html."
	@echo "To open the explorer, run this, and go to the address that it prints:"
	@echo "  $(VENV)/bin/extsearch serve build/demo/novel"

test: $(VENV)/with-test
	$(BIN)/python -m pytest $(PARALLEL)

lint: $(VENV)/with-test $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(KERNELS) bench/*.pyx
	$(BIN)/biome ci --error-on-warnings
	$(BIN)/mypy
	PYTHONPATH=.ci/imports $(BIN)/lint-imports
	PYTHONPATH=.ci/imports $(BIN)/python .ci/import_circles.py
	$(BIN)/python .ci/private_imports.py

docs: $(VENV)/with-docs
	$(BIN)/zensical build --clean --strict
	@echo "Open build/site/index.html in a browser."

# A checked build of its own, which -P and PYTHONPATH put ahead of the ordinary one.
fuzz: $(VENV)/with-test
	EXTSEARCH_CHECKED=1 $(BIN)/python setup.py --quiet build --build-base build/asan --build-lib build/asan/lib
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
	ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc PYTHONPATH=build/asan/lib:. \
	$(BIN)/python -P -m tests.fuzz $(FUZZ_SECONDS) $(FUZZ_SEED)

packages: $(VENV)/installed $(VENV)/with-packaging
	BIN=$(BIN) bash .ci/packages

# The tests, on the lowest declared version of every dependency. PYTHON should be the oldest too.
# Unless boto3 is pinned to the botocore that s3fs brings, pip searches their versions without end.
oldest: OLDEST := $(BIN)/python -m pip --python build/oldest/bin/python
oldest: $(VENV)/created
	$(PYTHON) -m venv --clear build/oldest
	$(BIN)/python .ci/oldest.py > build/oldest/pins.txt
	$(OLDEST) install --quiet --constraint build/oldest/pins.txt --editable '.[all]'
	$(OLDEST) freeze | sed -n 's/^botocore==/boto3==/p' >> build/oldest/pins.txt
	$(OLDEST) install --quiet --constraint build/oldest/pins.txt --group test
	build/oldest/bin/python -m pytest $(PARALLEL)

# BENCH names other parts and flags, as in BENCH="large --data graphs".
bench: $(VENV)/installed $(VENV)/with-peers
	$(BIN)/python -m bench $(BENCH) --write

$(VENV)/created:
	$(PYTHON) -m venv $(VENV)
	$(PIP) 'pip>=25.1' 'setuptools>=77' 'Cython>=3.1'
	touch $@

$(VENV)/installed: $(SOURCES) $(VENV)/created
	$(PIP) --no-build-isolation --editable .
	touch $@

$(VENV)/with-test: $(SOURCES) $(VENV)/created
	$(PIP) --no-build-isolation --editable '.[all]' --group test
	touch $@ $(VENV)/with-plots $(VENV)/installed

$(VENV)/with-plots: $(SOURCES) $(VENV)/created
	$(PIP) --no-build-isolation --editable '.[plot,serve]'
	touch $@ $(VENV)/installed

$(VENV)/with-%: pyproject.toml $(VENV)/created
	$(PIP) --group $*
	touch $@
