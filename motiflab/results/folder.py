"""An output folder: who may write to it, and what it holds while a sweep is unfinished."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from motiflab.errors import UserError
from motiflab.results.writing import FORMAT_VERSION, PARTIAL, WriteError, atomically, writing

RESULTS = "results.nc"


@dataclass(frozen=True)
class Folder:
    """A finished sweep is `results.nc`. An unfinished one is `unfinished/` with its manifest."""

    path: Path

    @property
    def results(self) -> Path:
        return self.path / RESULTS

    @property
    def work(self) -> Path:
        return self.path / "unfinished"

    @property
    def manifest(self) -> Path:
        return self.work / "sweep.json"

    @property
    def layout(self) -> Path:
        return self.work / "layout.nc"

    @property
    def logs(self) -> Path:
        """For a launcher's own files."""
        return self.path / "jobs"

    def absolute(self) -> "Folder":
        return Folder(self.path.absolute())

    @property
    def finished(self) -> bool:
        return os.path.exists(self.results)  # noqa: PTH110 (Path.exists may raise)

    @property
    def started(self) -> bool:
        return os.path.exists(self.manifest)  # noqa: PTH110

    def chunks(self, manifest: dict[str, Any]) -> Path:
        """Named for this start, so that a job left over from another can add nothing to it."""
        return self.work / f"chunks-{Path(manifest['id']).name}"

    def read_manifest(self) -> dict[str, Any]:
        with self.reading_manifest():
            manifest = json.loads(self.manifest.read_bytes())
            check_version(int(manifest["format_version"]), self.manifest)
            keys = ("format_version", "id", "identity", "order", "sweep", "costs")
            return {key: manifest[key] for key in keys}

    @contextmanager
    def reading_manifest(self) -> Iterator[None]:
        try:
            yield
        except UserError:
            raise
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise UserError(
                f"{self.manifest} cannot be read ({error}). Run the sweep into another output.dir."
            ) from error

    def write_manifest(self, manifest: dict[str, Any]) -> None:
        with atomically(self.manifest) as partial:
            partial.write_bytes(json.dumps(manifest | {"format_version": FORMAT_VERSION}).encode())

    def discard_work(self) -> None:
        """Remove what an unfinished sweep keeps, and nothing else."""
        with suppress(OSError):
            self.manifest.unlink()
        for path in self.work.glob("chunks-*"):
            shutil.rmtree(path, ignore_errors=True)
        for path in (self.layout, *self.work.glob(f".*{PARTIAL}")):
            with suppress(OSError):
                path.unlink()
        with suppress(OSError):
            self.work.rmdir()


def check_version(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise UserError(
            f"{path} has format_version {version}, and this motiflab reads up to "
            f"{FORMAT_VERSION}. Upgrade motiflab."
        )


@contextmanager
def claim(path: str | os.PathLike[str] | None, key: str = "output.dir") -> Iterator[Folder]:
    """Make a folder and keep other commands out of it. None makes a new one under `outputs/`.

    `key` is what the user gave the path as. The lock is the operating system's, so it ends with
    the process, however that ends.
    """
    from filelock import FileLock, Timeout

    try:
        folder = Folder(_new_dated() if path is None else Path(path).expanduser())
        with writing(folder.path):
            folder.path.mkdir(parents=True, exist_ok=True)
            probe = folder.path / f".{os.getpid()}{PARTIAL}"
            probe.touch()
            probe.unlink(missing_ok=True)
    except WriteError as error:
        raise UserError(
            f"{key}: {str(error).removesuffix('.')}, or give another folder."
        ) from error
    lock = FileLock(folder.path.absolute() / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise UserError(
            f"{key}={folder.path} is in use by another command. "
            "Wait for it to end, or give another folder."
        ) from None
    except (OSError, NotImplementedError) as error:
        raise UserError(
            f"{key}={folder.path} cannot be locked ({error}). "
            "Give a folder on a file system that supports locks."
        ) from error
    try:
        for leftover in folder.path.glob(f".*{PARTIAL}"):
            leftover.unlink(missing_ok=True)
        yield folder
    finally:
        lock.release()


def _new_dated() -> Path:
    now = datetime.now()
    day = Path("outputs", f"{now:%Y-%m-%d}")
    with writing(day):
        day.mkdir(parents=True, exist_ok=True)
        for attempt in count(1):
            path = day / (f"{now:%H-%M-%S}" + (f"-{attempt}" if attempt > 1 else ""))
            with suppress(FileExistsError):
                path.mkdir()
                break
    return path
