PYTHON ?= python3

.PHONY: demo test lint docs benchmark

demo: .venv-demo/ready
	.venv-demo/bin/python -m motiflab model=izhikevich motif=ffl_t2 -m 'noise.D=range(0.5,5,0.5)'

test: .venv/ready
	.venv/bin/python -m pytest -q -n auto

lint: .venv/ready
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

docs: .venv/ready
	.venv/bin/python -m sphinx --quiet --fresh-env --fail-on-warning --conf-dir docs/site . build/site

benchmark: .venv-demo/ready .venv-peers/ready
	.venv-demo/bin/python benchmarks/kernels.py --peers .venv-peers/bin/python
	.venv-demo/bin/python benchmarks/commands.py
	.venv-demo/bin/python benchmarks/growth.py

.venv-demo/ready: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install -q -e .
	touch $@

.venv/ready: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install -q -e '.[dev]'
	touch $@

# Brian2 needs an older NumPy than motiflab is tested with.
.venv-peers/ready: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install -q -r $<
	touch $@
