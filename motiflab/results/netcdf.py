"""The one way into the NetCDF library, which is particular about threads, paths and locks."""

import ctypes
import errno
import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import netCDF4
    import xarray as xr

# HDF5 refuses a file system without flock, and reads this once, as netCDF4 is imported.
# A file is written under a name of its own and then renamed, so it needs no lock.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

# On Windows the library reads paths in the system's code page, where netCDF4 would send UTF-8.
_ENCODING = "mbcs" if os.name == "nt" else sys.getfilesystemencoding()
_LONGEST_WINDOWS_PATH = 32768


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


@dataclass
class _Shared:
    file: Any
    readers: int = 0


_being_read: dict[object, _Shared] = {}
"""One handle for each file. With several, closing the first makes HDF5 crash on the file's text."""


def netcdf_file(path: Path, mode: str = "r") -> "netCDF4.Dataset":
    """The caller holds NETCDF while it uses the file, and closes it once."""
    with NETCDF:
        if mode != "r":
            return _open(path, mode)
        status = path.stat()
        identity = status.st_dev, status.st_ino or path.resolve()
        shared = _being_read.get(identity) or _Shared(_open(path, mode))
        shared.readers += 1
        # The garbage collector may have closed its last reader just now.
        if not shared.file.isopen():
            shared.file = _open(path, mode)
        _being_read[identity] = shared
        return shared.file


def _open(path: Path, mode: str) -> "netCDF4.Dataset":
    # An absolute path, since NetCDF would take some relative ones for addresses.
    with _spelled(path.resolve()) as name:
        return _file_class()(str(name), mode, encoding=_ENCODING)


def _release(file: Any) -> bool:
    """Whether nobody else reads it."""
    for identity, shared in list(_being_read.items()):
        if shared.file is file:
            shared.readers -= 1
            if shared.readers:
                return False
            del _being_read[identity]
    return True


def netcdf_store(path: Path, mode: str = "r") -> "xr.backends.NetCDF4DataStore":
    """The file as xarray reads and writes it."""
    from xarray.backends import CachingFileManager, NetCDF4DataStore

    opener: Any = netcdf_file
    manager = CachingFileManager(opener, path.resolve(), mode=mode, lock=NETCDF)
    return NetCDF4DataStore(manager, mode=mode, lock=NETCDF)


@cache
def _file_class() -> Any:
    import netCDF4

    class File(netCDF4.Dataset):
        __slots__ = ()

        def filepath(self, encoding: str | None = None) -> str:
            """xarray asks for it, and it need not be UTF-8."""
            return super().filepath(_ENCODING)

        def close(self) -> Any:
            with NETCDF:
                return super().close() if _release(self) else None

    # netCDF4 prints errors at exit if the class is collected together with one of its files.
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(File))
    return File


@contextmanager
def _spelled(path: Path) -> Iterator[Path]:
    """A name by which the library finds the file."""
    if os.name == "nt":
        names = (path, _short(path), _short(path.parent) / path.name)
        usable = sorted(filter(_is_encodable, names), key=lambda name: not str(name).isascii())
        if not usable:
            raise OSError(errno.EILSEQ, "NetCDF needs a path in the letters of Windows' language")
        yield usable[0]
    # The library reads a backslash as a slash.
    elif _is_encodable(path) and "\\" not in str(path):
        yield path
    else:
        with tempfile.TemporaryDirectory() as folder:
            (link := Path(folder, "link.nc")).symlink_to(path)
            yield link


def _is_encodable(path: Path) -> bool:
    try:
        str(path).encode(_ENCODING)
    except UnicodeEncodeError:
        return False
    return True


def _short(path: Path) -> Path:
    """Its 8.3 name, if it exists and the drive keeps such names."""
    name = ctypes.create_unicode_buffer(_LONGEST_WINDOWS_PATH)
    found = ctypes.windll.kernel32.GetShortPathNameW(str(path), name, len(name))  # type: ignore[attr-defined]
    return Path(name.value) if found else path
