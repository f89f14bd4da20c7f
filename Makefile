PYTHON ?= python3

.PHONY: demo test test-arm test-windows test-lowest test-newest test-slurm lint docs benchmark

demo test:
	$(PYTHON) run.py $@

# Opt-in: docs/install.md says what they need.
test-arm test-windows test-lowest test-newest:
	tests/machines/run.sh $(@:test-%=%)

test-slurm: .venv/ready
	tests/execution/slurm.sh .venv/bin/python -m pytest -q tests/execution/test_slurm.py

lint: .venv/ready
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

docs: .venv/ready
	.venv/bin/python -m sphinx --quiet --fresh-env --fail-on-warning --conf-dir docs/site . build/site

benchmark: .venv-demo/ready .venv-peers/ready
	.venv-demo/bin/python benchmarks/kernels.py --peers .venv-peers/bin/python
	.venv-demo/bin/python benchmarks/networks.py --peers .venv-peers/bin/python
	.venv-demo/bin/python benchmarks/inputs.py
	.venv-demo/bin/python benchmarks/commands.py
	.venv-demo/bin/python benchmarks/growth.py

.venv-demo/ready: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install -q --prefer-binary -e .
	touch $@

.venv/ready: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install -q --prefer-binary -e '.[dev]'
	touch $@

# Brian2 needs an older NumPy than motiflab is tested with.
.venv-peers/ready: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install -q -r $<
	touch $@
