"""`motiflab new KIND NAME`: write a small working plugin to ./plugins."""

import argparse
from importlib.resources import files
from pathlib import Path
from string import Template

from motiflab import registry
from motiflab.errors import UserError
from motiflab.registry.importer import FOLDER

_STUDY_FILES = ("study.py", "figures.py", "experiments/regularity.yaml")


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="motiflab new", description="Write a small working plugin to ./plugins."
    )
    parser.add_argument("kind", metavar="KIND", help=", ".join(registry.KINDS))
    parser.add_argument("name", metavar="NAME", help="letters, digits and underscores")
    arguments = parser.parse_args(argv)
    kind, name = registry.kind_named(arguments.kind), arguments.name
    registry.check_name(name)
    registry.refresh()
    if name in registry.plugins(kind):
        raise UserError(
            f"There is already a {kind} '{name}' ({registry.origin(kind, name)}). "
            "Choose another name."
        )
    if kind == "study":
        place = Path(FOLDER, "studies", name)
        texts = {place / file: example(kind, name, file) for file in _STUDY_FILES}
    else:
        place = _path(kind, name)
        texts = {place: example(kind, name)}
    _create(place, texts)
    for path in texts:
        print(f"Wrote {path}")
    print(next(iter(texts.values())).splitlines()[0].strip('"'))
    return 0


def example(kind: str, name: str, file: str = _STUDY_FILES[0]) -> str:
    """The text of a new plugin; of a study, that of one of its files."""
    folder = files("motiflab.cli") / "templates"
    template = folder.joinpath(f"study/{file}.txt" if kind == "study" else f"{kind}.txt")
    cls = "".join(word[:1].upper() + word[1:] for word in f"{name}_{kind}".split("_"))
    return Template(template.read_text("utf-8")).substitute(name=name, cls=cls)


def _path(kind: str, name: str) -> Path:
    """NAME.py, unless a folder or a plugin of another kind has that name."""
    path = Path(FOLDER, f"{name}.py")
    origins = [registry.origin(k, name) for k in registry.KINDS if name in registry.plugins(k)]
    if str(path) in origins or path.with_suffix("").is_dir():
        return path.with_stem(f"{name}_{kind}")
    return path


def _create(place: Path, texts: dict[Path, str]) -> None:
    """`place` is the new file, or the new folder of several."""
    try:
        Path(FOLDER).mkdir(exist_ok=True)
        if place not in texts:
            place.mkdir(parents=True)
        for path, text in texts.items():
            path.parent.mkdir(exist_ok=True)
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
    except FileExistsError as error:
        raise UserError(
            f"{error.filename} already exists. Move it, or choose another name."
        ) from None
    except OSError as error:
        raise UserError(
            f"Cannot write {place}: {error.strerror}. Run this in a folder that you can write to."
        ) from None
