"""Built-ins and hooks that came after the first release leave its users' plugins alone."""

import motiflab.plugins
import pytest

from motiflab import Model, UserError, registry
from motiflab.cli import main
from motiflab.registry import catalogue
from motiflab.registry.names import is_reserved

pytestmark = pytest.mark.filterwarnings("error")

CELL = """\
from motiflab import Model, register
@register("cell")
class Cell(Model):
    start = {"x": 0.0}
    def drift(self, s, drive): return drive.x
"""


def run_file(text, module, file):
    exec(compile(text, file, "exec"), {"__name__": module, "__spec__": object()})


def add_built_in(stem="cell"):
    file = f"{motiflab.plugins.__path__[0]}/models/{stem}.py"
    run_file(CELL, f"motiflab.plugins.models.{stem}", file)
    return catalogue._entries["model", "cell"][-1].plugin


def test_a_users_plugin_wins_over_a_later_built_in_until_it_is_removed(project):
    built_in = add_built_in()
    path = project("plugins/cell.py", CELL)
    registry.refresh()
    own = registry.lookup("model", "cell")
    assert own is not built_in
    assert registry.plugins("model")["cell"] is own
    assert registry.notes([own, own, registry.lookup("model", "lif")]) == [
        "The model 'cell' is your own (plugins/cell.py), not the built-in of that name."
    ]
    path.unlink()
    registry.refresh()
    assert registry.lookup("model", "cell") is built_in
    assert not registry.notes([built_in])


def test_a_notebooks_plugin_wins_too(project):
    add_built_in()
    run_file(CELL, "__main__", "<cell>")
    assert registry.origin("model", "cell") == "this Python session"


def test_so_does_a_file_that_a_user_added_to_a_checkout(project):
    own = add_built_in("mine")
    add_built_in()
    assert registry.lookup("model", "cell") is own


def test_two_of_a_users_plugins_still_clash(project):
    add_built_in()
    project("plugins/a.py", CELL)
    project("plugins/b.py", CELL)
    with pytest.warns(UserWarning, match=r"b.py.*taken by .*a.py"):
        registry.refresh()
    with pytest.raises(UserError, match="taken"):
        registry.lookup("model", "cell")


def test_no_built_in_hides_another(project):
    assert not registry.notes(p for k in registry.KINDS for p in registry.plugins(k).values())


def test_a_released_model_brings_nothing_that_a_user_can_replace(project):
    kinds = {kind: kind for kind in registry.KINDS} | {"metrics": "metric", "sim.method": "scheme"}
    brought = [
        (kinds[key], each)
        for name, model in registry.plugins("model").items()
        if is_reserved("model", name)
        for key, value in model.defaults.items()
        if key in kinds
        for each in ([value] if isinstance(value, str) else value)
    ]
    assert ("coupling", "chemical") in brought
    assert [each for each in brought if not is_reserved(*each)] == []


@pytest.mark.parametrize(
    ("line", "meant"),
    [("def difusion(self, s): return 1", "diffusion"), ("bound = {'x': (0, 1)}", "bounds")],
)
def test_a_misspelt_later_hook_is_warned_of_once_and_still_runs(project, line, meant):
    project("plugins/cell.py", f"{CELL}    {line}\n")
    with pytest.warns(UserWarning, match=rf"cell.py, line 2: .*Did you mean '{meant}'"):
        registry.refresh()
    registry.refresh()
    assert issubclass(registry.lookup("model", "cell"), Model)


@pytest.mark.parametrize(
    "lines",
    [
        "bounds: float = 1.0",
        "def update(self): self.count = 1",
        "bound = 2\n    def fires(self, s): return s.x > self.bound",
    ],
)
def test_an_authors_own_use_of_such_a_name_is_left_alone(project, lines):
    project("plugins/cell.py", f"{CELL}    {lines}\n")
    registry.refresh()
    assert registry.lookup("model", "cell")


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("updat(self, s, drive): return s.x", "needs a method drift.*Did you mean 'update'"),
        ("update(self, s): return s.x", r"needs a method update\(self, s, drive\)"),
        ("update(self, s, drive): s.x = drive.x", "returns nothing"),
    ],
)
def test_a_map_is_checked_as_a_drift_is(project, method, message):
    start = CELL.partition("drift")[0]
    project("plugins/cell.py", start + "update(self, s, drive): return s.x + drive.x")
    registry.refresh()
    assert registry.lookup("model", "cell")
    project("plugins/cell.py", start + method)
    with pytest.warns(UserWarning, match=message):
        registry.refresh()


@pytest.mark.parametrize(
    ("base", "method", "message"),
    [
        ("Scheme", "advance(self, x, terms, dt): return x", "needs a method step"),
        ("Coupling", "on_arrival(self, s, edge): return {}", "needs a method current"),
        ("Synapse", "on_arival(self, s, edge): return {}", "Did you mean 'on_arrival'"),
        ("Synapse", "on_event(self, s, edge): s.w = 0", "returns nothing"),
    ],
)
def test_the_later_base_classes_are_checked(project, base, method, message):
    text = f"from motiflab import *\n@register('mine')\nclass Mine({base}):\n    def {method}"
    project("plugins/mine.py", text)
    with pytest.warns(UserWarning, match=message):
        registry.refresh()


def test_a_users_plugin_with_a_later_name_runs_and_the_summary_says_so(project, capsys):
    project("plugins/cell.py", CELL.replace('"cell"', '"linear"'))
    assert main(["model=linear", "dry_run=true"]) == 0
    assert "The model 'linear' is your own" in capsys.readouterr().out
