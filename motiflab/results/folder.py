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
from typing import TYPE_CHECKING, Any

from motiflab.errors import UserError
from motiflab.results.writing import FORMAT_VERSION, PARTIAL, WriteError, atomically, writing

if TYPE_CHECKING:
    from filelock import BaseFileLock

RESULTS = "results.nc"
_SECONDS_TO_TAKE_OVER = 0.5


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

    `key` is what the user gave the path as.
    """
    try:
        folder = Folder(_new_dated() if path is None else Path(path).expanduser())
        with writing(folder.path):
            folder.path.mkdir(parents=True, exist_ok=True)
            probe = folder.path / f".{os.getpid()}{PARTIAL}"
            probe.touch()
            with suppress(OSError):
                probe.unlink()
    except WriteError as error:
        raise UserError(
            f"{key}: {str(error).removesuffix('.')}, or give another folder."
        ) from error
    lock = _lock(folder.path, key)
    try:
        for leftover in folder.path.glob(f".*{PARTIAL}"):
            with suppress(OSError):
                leftover.unlink()
        yield folder
    finally:
        lock.release()


def _lock(path: Path, key: str) -> "BaseFileLock":
    """The operating system's, which ends with the process. Where it has none, a lock file.

    That names its owner, so on the same machine it is taken over once the owner has died.
    """
    from filelock import FileLock, SoftFileLock, Timeout

    lock: BaseFileLock = FileLock(path.absolute() / ".lock", fallback_to_soft=False)
    remedy = ""
    try:
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise
        except (OSError, NotImplementedError):
            lock = SoftFileLock(path.absolute() / ".in-use")
            remedy = f" If it was killed on another machine, delete {lock.lock_file}"
            lock.acquire(timeout=_SECONDS_TO_TAKE_OVER)
    except Timeout:
        raise UserError(
            f"{key}={path} is in use by another command. "
            f"Wait for it to end, or give another folder.{remedy}"
        ) from None
    except OSError as error:
        raise UserError(f"{key}={path} cannot be locked ({error}). Give another folder.") from error
    return lock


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
