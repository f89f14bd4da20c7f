import os
import shutil
import subprocess
import sys
from pathlib import Path

import motiflab.plugins
import pytest

from motiflab import State, UserError, registry
from motiflab.errors import is_library
from motiflab.registry import catalogue

pytestmark = pytest.mark.filterwarnings("error")


def model(name="cell", slope="1.0", header=""):
    """`@register` is on line 3."""
    return (
        f"{header or '# A model.'}\n"
        "from motiflab import Model, register\n"
        f"@register({name!r})\n"
        "class Cell(Model):\n"
        "    start = {'x': 0.0}\n"
        "    def drift(self, s, drive):\n"
        f"        return {slope} + drive.x\n"
    )


def slope(name="cell"):
    registry.refresh()
    return registry.lookup("model", name)().drift(State({"x": 0.0}), State({"x": 0.0}))


def digest(name="cell"):
    registry.refresh()
    return registry.source_digests([registry.lookup("model", name)])[f"model '{name}'"]


def edit_unnoticed(path, old, new):
    """Keeps the size and the time, which is all that Python's bytecode cache compares."""
    before = path.stat()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def run_cell(text, namespace):
    exec(compile(text, "<cell>", "exec"), namespace)


@pytest.mark.parametrize(
    "file", ["cell.py", "models/cell.py", "a/b/my-cell.py", "pack/__init__.py", "random.py"]
)
def test_a_file_is_found_anywhere_under_plugins(project, file):
    project(f"plugins/{file}", model(header="import random; random.seed"))
    assert slope() == 1
    assert registry.origin("model", "cell") == f"plugins/{file}"


def test_a_file_saved_on_windows_is_read(project):
    path = project("plugins/cell.py", "")
    path.write_bytes(model(header="# µ").replace("\n", "\r\n").encode("utf-8-sig"))
    assert slope() == 1
    assert digest()


@pytest.mark.posix
def test_hidden_files_backups_and_link_loops_are_passed_over(project):
    folder = project("plugins/cell.py", model()).parent
    for copy in (".ipynb_checkpoints/cell-checkpoint.py", "._cell.py", "cell.py~", "_old/cell.py"):
        project(f"plugins/{copy}", model(slope="2.0"))
    (folder / "loop").symlink_to(folder)
    assert slope() == 1


def test_plugins_follow_the_folder(project, tmp_path):
    folder = project("plugins/cell.py", model()).parents[1]
    os.chdir(tmp_path)
    registry.refresh(folder)
    assert "cell" in registry.plugins("model")
    registry.refresh()
    assert "cell" not in registry.plugins("model")


@pytest.mark.parametrize(
    ("helper", "header", "value"),
    [
        ("plugins/models/shape.py", "from .shape import K", "K"),
        ("plugins/models/shape.py", "from . import shape", "shape.K"),
        ("plugins/models/_shape.py", "from _shape import K", "K"),
        ("plugins/shape.py", "import shape", "shape.K"),
        ("plugins/shape.py", "from ..shape import K", "K"),
        ("plugins/shape.py", "import plugins.shape", "plugins.shape.K"),
        ("plugins/shape.py", "from plugins import shape as h", "h.K"),
        ("plugins/_lab/shape.py", "from _lab.shape import *", "K"),
        ("shape.py", "from shape import K", "K"),
        ("lab/shape.py", "import lab.shape as h", "h.K"),
        ("../elsewhere/shape.py", "from shape import K", "K"),
        ("plugins/_shape.py", "def late():\n    from _shape import K\n    return K", "late()"),
    ],
)
def test_an_edited_helper_counts_at_once(project, tmp_path, monkeypatch, helper, header, value):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    path = project(helper, "K = 1.0")
    monkeypatch.syspath_prepend(tmp_path / "elsewhere")
    project("plugins/models/cell.py", model(slope=value, header=header))
    before = digest()
    assert slope() == 1
    assert digest() == before
    edit_unnoticed(path, "1.0", "2.0")
    assert slope() == 2
    assert digest() != before


def test_an_edited_plugin_counts_at_once_and_a_deleted_one_is_gone(project):
    path = project("plugins/cell.py", model())
    assert slope() == 1
    edit_unnoticed(path, "1.0", "3.0")
    assert slope() == 3
    path.unlink()
    with pytest.raises(UserError, match="no model 'cell'"):
        slope()


def test_the_digest_ignores_comments_other_plugins_and_the_folder(project, tmp_path):
    folder = project("plugins/cell.py", model()).parents[1]
    before = digest()
    project("plugins/cell.py", model(header="# Another remark.\n"))
    project("plugins/other.py", model("other"))
    os.chdir(shutil.copytree(folder, tmp_path / "moved"))
    assert digest() == before


def test_a_users_plugin_has_the_digest_that_the_first_release_stored(project):
    project("plugins/cell.py", model())
    registry.refresh()
    used = [registry.lookup("model", name) for name in ("cell", "lif")]
    assert registry.source_digests(used, built_ins=False) == {
        "model 'cell'": "6f18096f60d051fd54ecf2d902f8c7a2da0f17e1f2d0ee9ef41a54493a3ec2c3"
    }


def test_a_plugin_may_extend_one_in_another_file(project):
    base = project("plugins/z_base.py", model())
    project(
        "plugins/child.py",
        """
        from motiflab import register
        from z_base import Cell
        @register("child")
        class Child(Cell):
            pass
        """,
    )
    before = digest("child")
    assert issubclass(registry.lookup("model", "child"), registry.lookup("model", "cell"))
    edit_unnoticed(base, "1.0", "2.0")
    assert digest("child") != before


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("def f(:", "SyntaxError"),
        ("import no_such_package", "No module named 'no_such_package'"),
        ("1 / 0", "ZeroDivisionError"),
        ("raise SystemExit(3)", "SystemExit"),
    ],
)
def test_a_broken_file_is_named_once_and_the_rest_work(project, line, cause):
    project("plugins/broken.py", model("half") + line)
    project("plugins/cell.py", model())
    with pytest.warns(UserWarning, match=rf"(?s)plugins/broken.py.*{cause}.*line 8") as caught:
        registry.refresh()
    assert len(caught) == 1
    assert slope() == 1
    with pytest.raises(UserError, match=rf"(?s)no model 'half'.*broken.py.*{cause}"):
        registry.lookup("model", "half")


def test_a_plugin_that_an_edit_breaks_does_not_run_in_its_old_form(project):
    project("plugins/cell.py", model())
    assert slope() == 1
    project("plugins/cell.py", model(slope="("))
    with pytest.warns(UserWarning, match="cell.py"), pytest.raises(UserError, match="SyntaxError"):
        slope()


@pytest.mark.parametrize(
    ("files", "name", "message"),
    [
        ({"a": model("lif")}, "lif", r"a.py, line 3: .* taken by .*lif.py.*built in"),
        ({"a": model(), "b": model()}, "cell", r"b.py, line 3: .* taken by .*a.py, line 3"),
        ({"a": model() + model()}, "cell", r"a.py, line 10: .* taken by .*a.py, line 3"),
    ],
)
def test_a_name_that_two_plugins_claim_is_refused(project, files, name, message):
    paths = [project(f"plugins/{stem}.py", text) for stem, text in files.items()]
    with pytest.warns(UserWarning, match=message):
        registry.refresh()
    with pytest.raises(UserError, match=message):
        registry.lookup("model", name)
    assert registry.lookup("model", "izhikevich")
    paths[-1].write_text(model("renamed"))
    assert slope("renamed") == 1


def test_a_forgotten_decorator_is_pointed_out(project):
    project("plugins/cell.py", model().replace("@register", "# "))
    with pytest.raises(UserError, match=r"Cell in .*cell.py has no @register"):
        slope()


def test_a_notebook_cell_may_run_again(project):
    notebook = {"__name__": "__main__"}
    run_cell(model(), notebook)
    first = digest()
    run_cell("\n\n" + model(), notebook)
    assert digest() == first
    run_cell(model(slope="2.0"), notebook)
    assert slope() == 2
    assert digest() != first
    assert registry.origin("model", "cell") == "this Python session"


def test_the_digest_of_a_notebook_class_covers_its_helpers(project):
    notebook = {"__name__": "__main__"}
    run_cell(model(slope="f()", header="K = [1.0]\ndef f(): return K[0]"), notebook)
    digests = {digest()}
    for cell in ("K[0] = 2.0", "def f(): return -K[0]"):
        run_cell(cell, notebook)
        digests.add(digest())
    assert len(digests) == 3


def test_a_notebook_cannot_take_a_name_in_use(project):
    with pytest.raises(UserError, match=r"line 3: the model name 'lif' is already taken"):
        run_cell(model("lif"), {"__name__": "__main__"})
    assert registry.lookup("model", "lif").time_unit == "ms"


def test_a_notebook_may_import_a_plugin_file_itself(project, monkeypatch):
    path = project("plugins/own_cell.py", model())
    monkeypatch.syspath_prepend(path.parent)
    assert slope() == 1
    __import__("own_cell")
    del sys.modules["own_cell"]
    assert registry.lookup("model", "cell")
    edit_unnoticed(path, "1.0", "2.0")
    assert slope() == 2


def test_entry_points_are_found_and_a_broken_one_is_named(project, monkeypatch):
    site = project("site-packages/lab_cells/__init__.py", "").parents[1]
    project("site-packages/lab_cells/cell.py", model(slope="K", header="from lab_cells.k import K"))
    helper = project("site-packages/lab_cells/k.py", "K = 1.0")
    project("site-packages/lab_cells/bad.py", "import no_such_package")
    project("site-packages/lab_cells-1.2.dist-info/METADATA", "Name: lab-cells\nVersion: 1.2")
    project(
        "site-packages/lab_cells-1.2.dist-info/entry_points.txt",
        "[motiflab.plugins]\ncell = lab_cells.cell\nbad = lab_cells.bad",
    )
    monkeypatch.syspath_prepend(site)
    del catalogue._problems["installed"]
    with pytest.warns(UserWarning, match=r"(?s)lab-cells 1.2 \(entry point bad\).*bad.py, line 1"):
        assert slope() == 1
    assert "lab-cells 1.2" in registry.origin("model", "cell")
    before = digest()
    helper.write_text("K = 2.0")
    assert digest() != before


def test_packages_that_pip_put_into_a_folder_of_the_project_are_libraries(project, monkeypatch):
    library = project("lib/big/__init__.py", "K = 1.0")
    project("lib/big-1.0.dist-info/RECORD", "big/__init__.py,,")
    own = project("lib/shape.py", "K = 1.0")
    monkeypatch.syspath_prepend(own.parent)
    project("plugins/cell.py", model(header="import big, shape"))
    before = digest()
    library.write_text("K = 2.0")
    assert digest() == before
    own.write_text("K = 2.0")
    assert digest() != before
    assert is_library(library)


def test_another_checkouts_built_ins_are_left_alone(project):
    project("motiflab/registry.py", "")
    shutil.copytree(motiflab.plugins.__path__[0], Path("plugins"))
    project("plugins/cell.py", model())
    project("plugins/models/newer.py", model("newer"))
    Path("plugins/models/lif.py").rename("plugins/models/moved.py")
    assert slope() == slope("newer") == 1
    assert registry.origin("model", "izhikevich") == registry.origin("model", "lif") == "built in"


def test_an_edit_among_a_checkouts_own_built_ins_counts(project):
    package = Path(motiflab.__file__).parent
    shutil.copytree(package, "motiflab", ignore=shutil.ignore_patterns("plugins"))
    shutil.copytree(motiflab.plugins.__path__[0], "plugins")
    project("plugins/models/cell.py", model())
    script = """
        from pathlib import Path
        from motiflab import State
        from motiflab import registry

        file = Path("plugins/models/cell.py")
        for old, new in [("1.0", "2.0"), ("2.0", "3.0"), ("3.0", "4.0")]:
            registry.refresh()
            print(registry.lookup("model", "cell")().drift(None, State({"x": 0})))
            file.write_text(file.read_text().replace(old, new))
    """
    command = [sys.executable, "-W", "error", project("script.py", script)]
    assert subprocess.check_output(command, text=True).split() == ["1.0", "2.0", "3.0"]
