"""Opens results, finished or not."""

import os
import shlex
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from numbers import Integral
from pathlib import Path

import xarray as xr

from motiflab.errors import UserError
from motiflab.results.folder import RESULTS, Folder, check_version
from motiflab.results.netcdf import NETCDF, netcdf_store

_BYTES_READ_AT_ONCE = 256 * 10**6


def load(path: str | os.PathLike[str]) -> xr.Dataset:
    """The results in an output folder or a file.

    An unfinished sweep opens with a warning, and NaN at the points that are missing. A file
    above 256 MB stays on the disk, and only the parts that are used are read.
    """
    path = Path(path).expanduser()
    if not os.path.exists(path) and path.name == RESULTS and Folder(path.parent).started:  # noqa: PTH110
        path = path.parent
    folder = Folder(path)
    if folder.started and not folder.finished:
        try:
            dataset = _load_unfinished(folder)
        except UserError:
            if not folder.finished:
                raise
        else:
            # A sweep that ended meanwhile has taken its chunks away.
            if not folder.finished:
                return dataset
    return _load_file(folder.results if os.path.isdir(path) else path)  # noqa: PTH112


def resume_command(folder: Folder) -> str:
    return folder_command("resume", folder)


def folder_command(command: str, folder: Folder) -> str:
    text = folder.path.as_posix()
    # Windows' shells cannot join quoted pieces, as shlex does around an apostrophe.
    quoted = f'"{text}"' if os.name == "nt" and "'" in text else shlex.quote(text)
    return f"motiflab {command} {quoted}"


def open_file(path: Path) -> xr.Dataset:
    """A results file whose values are read when they are used. The caller closes it."""
    try:
        path.open("rb").close()
    except FileNotFoundError:
        raise UserError(f"There is no {path}. {_what_to_give(path)}") from None
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}. {_what_to_give(path)}") from error
    with _reading(path):
        dataset = open_netcdf(path)
    try:
        _check_format(dataset, path)
    except UserError:
        dataset.close()
        raise
    return dataset


def open_netcdf(path: Path) -> xr.Dataset:
    with NETCDF:
        store = netcdf_store(path)
        try:
            dataset = xr.open_dataset(store, decode_times=False, decode_timedelta=False)
        except BaseException:
            store.close()
            raise
    dataset.set_close(partial(_close, store))
    dataset.encoding["source"] = str(path.resolve())
    return dataset


def _close(store: xr.backends.NetCDF4DataStore) -> None:
    with NETCDF:
        store.close()


def _load_file(path: Path) -> xr.Dataset:
    dataset = open_file(path)
    if dataset.nbytes > _BYTES_READ_AT_ONCE:
        return dataset
    with _reading(path), dataset:
        return dataset.load()


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError, ValueError, KeyError, AttributeError) as error:
        raise UserError(
            f"{path} is cut short, damaged or no NetCDF file "
            f"({getattr(error, 'strerror', None) or error}). Copy it again, or rerun the sweep "
            "into another output.dir."
        ) from error


def _check_format(dataset: xr.Dataset, path: Path) -> None:
    version = dataset.attrs.get("format_version")
    if isinstance(version, Integral) and "motiflab_version" in dataset.attrs:
        check_version(int(version), path)
    else:
        raise UserError(
            f"{path} is a NetCDF file, but no motiflab result: it lacks format_version or "
            "motiflab_version. Open it with xarray.open_dataset."
        )


def _what_to_give(path: Path) -> str:
    inside = sorted([*path.parent.glob(f"*/{RESULTS}"), *path.parent.glob(f"*/*/{RESULTS}")])
    example = f", such as {inside[-1].parent}" if inside and path.name == RESULTS else ""
    return f"Give a sweep's output folder or its {RESULTS}{example}."


def _load_unfinished(folder: Folder) -> xr.Dataset:
    from motiflab.results.assembly import read_unfinished

    try:
        dataset, left_out = read_unfinished(folder.layout, folder.chunks(folder.read_manifest()))
    except OSError as error:
        raise UserError(
            f"The unfinished sweep in {folder.path} cannot be read ({error}). "
            f"Finish it with: {resume_command(folder)}"
        ) from error
    missing, points = dataset.attrs["missing_points"], dataset["diverged"].size
    traces = f" The traces of {', '.join(left_out)} are too large to gather." if left_out else ""
    warnings.warn(
        f"The sweep in {folder.path} is unfinished: {missing:,} of {points:,} points are missing, "
        f"and NaN.{traces} Finish it with: {resume_command(folder)}",
        stacklevel=3,
    )
    return dataset
