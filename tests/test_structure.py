"""The layers of the package, and what every public class owes its reader."""

import ast
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = [
    *("errors", "limits", "api", "registry", "graphs", "sweep", "config", "engine", "results"),
    *("execution", "bifurcation", "plot", "studies", "cli"),
]


def parsed(folder):
    files = sorted((ROOT / folder).rglob("*.py"))
    return {path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8")) for path in files}


FRAMEWORK, PLUGINS = parsed("motiflab"), parsed("plugins")


def imported(tree):
    """Dotted names, those inside functions and under TYPE_CHECKING too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def public_classes(trees):
    for path, tree in trees.items():
        classes = (node for node in tree.body if isinstance(node, ast.ClassDef))
        yield from ((path, node) for node in classes if not node.name.startswith("_"))


def test_only_layers_stand_at_the_top():
    assert {path.parts[1].removesuffix(".py") for path in FRAMEWORK} == {
        *LAYERS,
        "__init__",
        "__main__",
    }


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_before_it(layer):
    allowed = {*LAYERS[: LAYERS.index(layer) + 1], "__version__"}
    wrong = [
        f"{path}: {name}"
        for path, tree in FRAMEWORK.items()
        if path.parts[1].removesuffix(".py") == layer
        for name in imported(tree)
        if name.startswith("motiflab.") and name.split(".")[1] not in allowed
    ]
    assert wrong == []


def test_built_in_plugins_use_the_public_api_alone():
    import motiflab
    import motiflab.plot
    import motiflab.studies

    public = {
        f"{m.__name__}.{n}" for m in (motiflab, motiflab.plot, motiflab.studies) for n in m.__all__
    }
    wrong = [
        f"{path}: {name}"
        for path, tree in PLUGINS.items()
        for name in imported(tree)
        if name.startswith("motiflab.") and name not in public
    ]
    assert wrong == []


def test_the_framework_names_no_paper():
    papers = [path.parent.name for path in ROOT.glob("plugins/studies/*_*/study.py")]
    texts = {path: (ROOT / path).read_text(encoding="utf-8") for path in FRAMEWORK}
    assert len(papers) >= 4
    assert [(str(path), p) for path, text in texts.items() for p in papers if p in text] == []


def has_docstring(node):
    return ast.get_docstring(node) or ast.unparse(node.body[0]).startswith("__doc__ = ")


def test_every_public_class_has_a_docstring():
    classes = public_classes(FRAMEWORK | PLUGINS)
    assert [f"{path}: {node.name}" for path, node in classes if not has_docstring(node)] == []


def test_no_two_classes_of_the_framework_share_a_name():
    counts = Counter(node.name for _, node in public_classes(FRAMEWORK))
    assert [name for name, count in counts.items() if count > 1] == []
