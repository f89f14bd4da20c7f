"""What the installed motiflab gives its users, as JSON. It runs under the release as well.

The files in release_1/ come from a Python that has the release eb79823 installed:

    python record.py surface release_1/surface.json
    python record.py documented release_1/documented.json
    python record.py colliding release_1/colliding.json
"""

import contextlib
import inspect
import io
import json
import re
import runpy
import shlex
import shutil
import sys
import tempfile
import traceback
from importlib import import_module
from pathlib import Path

import numpy as np
import xarray as xr
import yaml

import motiflab
from motiflab import registry
from motiflab.cli import main

PROJECTS = Path(__file__).parent / "projects"
KINDS = ("model", "motif", "coupling", "noise", "stimulus", "metric")
COMMANDS = ("list", "new", "plot", "show", "export", "resume", "bifurcate", "reproduce", "census")
SHOWING = (
    "-h",
    "--hydra-help",
    "--version",
    "-c all",
    "--cfg hydra",
    "--cfg job -p sim --resolve",
    "--cfg job --package sim",
    "-i searchpath",
    "--info plugins",
)


def printed(*words):
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as text:
        try:
            status = main(list(words))
        except SystemExit as stop:
            status = stop.code
    if status:
        raise RuntimeError(f"exit status {status}")
    text.seek(0)
    return text.read()


def plain(array):
    values = array.values.ravel().tolist()
    if array.dtype.kind == "f":
        values = [float(f"{x:.8g}") if np.isfinite(x) else None for x in values]
    return {"dims": list(array.dims), "values": values}


def contents(data):
    ds = data.to_dataset(name="value") if isinstance(data, xr.DataArray) else data
    # Where a continuation places its steps is no promise.
    ds = ds.drop_dims("step", errors="ignore").drop_vars("special_step", errors="ignore")
    return {str(name): plain(variable) for name, variable in ds.variables.items()}


def outcome(name, step):
    words = shlex.split(step)
    if step.endswith(".py"):
        made = runpy.run_path(step, run_name="__main__")
        return {
            f"{key}.{variable}": array
            for key, data in made.items()
            if isinstance(data, xr.Dataset | xr.DataArray)
            for variable, array in contents(data).items()
        }
    if words[0] in ("export", "census"):
        header, *rows = (line.split(",") for line in printed(*words).splitlines())
        columns = zip(header, zip(*rows, strict=True), strict=True)
        return {title: plain(xr.Variable("row", as_numbers(cells))) for title, cells in columns}
    if words[0] in COMMANDS and words[0] != "bifurcate":
        printed(*words)
        return {}
    keys = dict(word.split("=", 1) for word in words if "=" in word)
    folder = keys.get("output.dir", f"outputs/{name}")
    printed(*words, f"output.dir={folder}", "output.plot=false")
    return contents(motiflab.load(folder))


def as_numbers(cells):
    try:
        return [float(cell or "nan") for cell in cells]
    except ValueError:
        return list(cells)


def project(name):
    """Each step's variables, by `step/variable`; a step that fails has `step/failed`."""
    found = {}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = shutil.copytree(PROJECTS / name, Path(scratch, "project"))
        with contextlib.chdir(folder):
            for title, step in yaml.safe_load(Path("steps.yaml").read_text("utf-8")).items():
                with contextlib.redirect_stderr(io.StringIO()) as said:
                    try:
                        found |= {f"{title}/{k}": v for k, v in outcome(title, step).items()}
                    except Exception:
                        found[f"{title}/failed"] = said.getvalue() + traceback.format_exc(-3)
    return found


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]


def members(path, thing):
    """Each public name under `path`, with the signature of a function."""
    yield path, signature(thing) if inspect.isfunction(thing) else None
    if inspect.isclass(thing):
        for name in {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}:
            member = inspect.getattr_static(thing, name, None)
            if not name.startswith("_") and not hasattr(Exception, name):
                yield f"{path}.{name}", signature(member) if inspect.isfunction(member) else None


def flat(tree, prefix=""):
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def surface():
    found = {}
    for module in ("motiflab", "motiflab.plot"):
        for name in import_module(module).__all__:
            thing = getattr(import_module(module), name)
            is_own = getattr(thing, "__module__", "").startswith("motiflab")
            named = members(f"{module}.{name}", thing if is_own else None)
            found |= {f"name {path}": each for path, each in named}
    for kind in KINDS:
        found[f"class {kind}"] = [n for n in dir(getattr(motiflab, kind.title())) if n[0] != "_"]
    registry.refresh()
    for kind in KINDS:
        for name, plugin in registry.plugins(kind).items():
            found[f"keys {kind}={name}"] = {
                key: [field.default, field.at_least, field.above, field.at_most, field.choices]
                for key, field in plugin.fields.items()
            }
            module = sys.modules[plugin.__module__]
            for title, cls in inspect.getmembers(module, inspect.isclass):
                if cls.__module__ == module.__name__:
                    names = [each for each in dir(cls) if not each.startswith("_")]
                    found[f"class {module.__name__}.{title}"] = names
    for model in registry.plugins("model"):
        found[f"config model={model}"] = dict(
            flat(yaml.safe_load(printed(f"model={model}", "--cfg", "job")))
        )
    for command in COMMANDS:
        text = printed(command, "--help")
        found[f"flags {command}"] = sorted(set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", text)))
    for flags in SHOWING:
        found[f"shows {flags}"] = [bool(printed(*flags.split()))]
    experiments = re.findall(r"\b\w+_\w+/\w+", printed("--help"))
    found["experiments"] = sorted(set(experiments))
    return found


if __name__ == "__main__":
    what, file = sys.argv[1:]
    entries = surface() if what == "surface" else project(what)
    lines = (
        f"{json.dumps(key)}:{json.dumps(entries[key], separators=(',', ':'))}"
        for key in sorted(entries)
    )
    Path(file).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
