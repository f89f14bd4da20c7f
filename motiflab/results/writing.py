"""Files that are either whole or absent."""

import errno
import json
import os
import platform
import shutil
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import motiflab
from motiflab.errors import UserError

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 2
PARTIAL = ".partial"


class _LibraryLock:
    """The NetCDF library crashes if two threads are in it at once, even for two files."""

    def __init__(self) -> None:
        lock = threading.RLock()
        self.acquire, self.release = lock.acquire, lock.release

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *_: object) -> None:
        self.release()

    def __reduce__(self) -> str:
        """A copy of a dataset that reads on demand shares the lock."""
        return "NETCDF"


NETCDF: Any = _LibraryLock()


class WriteError(UserError):
    """The disk is full, or refuses for another reason."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Report the operating system's refusals, and the NetCDF library's, as a WriteError."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        # NetCDF reports a full disk as a bare RuntimeError.
        if isinstance(error, RuntimeError) and not str(error).startswith("NetCDF"):
            raise
        cause = getattr(error, "strerror", None) or error
        # Or as "Permission denied".
        with suppress(OSError):
            if not shutil.disk_usage(path.parent).free and os.access(path.parent, os.W_OK):
                cause = os.strerror(errno.ENOSPC)
        raise WriteError(
            f"Cannot write {path}: {cause}. Check the free space and the permissions there."
        ) from error


@contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """Yield a name to write to. It becomes `path` once it is complete and on the disk."""
    partial = path.with_name(f".{uuid.uuid4().hex}{PARTIAL}")
    try:
        with writing(path):
            yield partial
            with partial.open("r+b") as file:
                os.fsync(file.fileno())
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def save(dataset: "xr.Dataset", path: str | os.PathLike[str]) -> None:
    """Write a results file, with its format and package versions. A failure keeps the old one."""
    with atomically(Path(path)) as partial:
        write_netcdf(dataset, partial)


def write_netcdf(dataset: "xr.Dataset", path: Path) -> None:
    dataset = dataset.copy()
    dataset.attrs = _storable({"format_version": FORMAT_VERSION, **versions(), **dataset.attrs})
    for variable in dataset.variables.values():
        variable.attrs = _storable(variable.attrs)
    with NETCDF:
        dataset.to_netcdf(path.absolute(), engine="netcdf4")


@cache
def versions() -> dict[str, str]:
    found = {"motiflab": motiflab.__version__, "python": platform.python_version()}
    for package in ("numpy", "scipy", "numba", "llvmlite", "networkx", "xarray", "hydra-core"):
        with suppress(metadata.PackageNotFoundError):
            found[package.removesuffix("-core")] = metadata.version(package)
    return {f"{package}_version": version for package, version in found.items()}


def _storable(attrs: dict[Any, Any]) -> dict[Any, Any]:
    """NetCDF has no null, truth value or mapping, and its text is strict UTF-8."""

    def convert(value: Any) -> Any:
        if value is None or isinstance(value, bool | dict):
            return json.dumps(value)
        if isinstance(value, str):
            return value.encode(errors="backslashreplace").decode()
        return value

    return {name: convert(value) for name, value in attrs.items()}
