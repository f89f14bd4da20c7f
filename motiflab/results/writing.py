"""Files that are either whole or absent."""

import errno
import json
import os
import platform
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import motiflab
from motiflab.errors import UserError
from motiflab.results.netcdf import NETCDF, netcdf_store

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 2
PARTIAL = ".partial"
_PAUSES_FOR_READERS = (0.05, 0.2, 0.75, 2.0) if os.name == "nt" else ()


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
        if os.name == "nt" and isinstance(error, PermissionError):
            cause = f"{cause}, perhaps since another program has it open"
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
            _replace(partial, path)
    finally:
        with suppress(OSError):
            partial.unlink()


def _replace(partial: Path, path: Path) -> None:
    """Windows refuses while either file is open, as in a virus scanner or another job."""
    for pause in _PAUSES_FOR_READERS:
        with suppress(PermissionError):
            partial.replace(path)
            return
        time.sleep(pause)
    partial.replace(path)


def save(dataset: "xr.Dataset", path: str | os.PathLike[str]) -> None:
    """Write a results file, with its format and package versions. A failure keeps the old one."""
    with atomically(Path(path)) as partial:
        write_netcdf(dataset, partial)


def write_netcdf(dataset: "xr.Dataset", path: Path) -> None:
    dataset = dataset.copy()
    dataset.attrs = _storable({"format_version": FORMAT_VERSION, **versions(), **dataset.attrs})
    for variable in dataset.variables.values():
        variable.attrs = _storable(variable.attrs)
    with NETCDF, netcdf_store(path, "w") as store:
        dataset.dump_to_store(store)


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
