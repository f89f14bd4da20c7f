import pytest

from motiflab import register, registry
from motiflab.registry import catalogue


@pytest.fixture
def registered(monkeypatch):
    """Registers plugins by name, for one test."""
    registry.refresh()
    monkeypatch.setattr(catalogue, "_entries", {k: list(v) for k, v in catalogue._entries.items()})
    return lambda **plugins: [register(name)(plugin) for name, plugin in plugins.items()]
