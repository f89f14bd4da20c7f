"""Turns LLVM source into machine code with numba's code generator, and keeps it on disk.

A cached file is named by the hash of its source, compiler, settings and processor, so it is
never stale.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding
import numba

from motiflab.errors import UserError

ENTRY = "@ENTRY"
"""What the source calls its function."""

_TESTED_NUMBA = "0.68"
_SETTINGS = (
    *("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "ENABLE_AVX", "CPU_NAME", "CPU_FEATURES"),
    *("ENABLE_PROFILING", "LLVM_REFPRUNE_PASS", "LLVM_REFPRUNE_FLAGS"),
)
"""Those of numba's, each set by NUMBA_…, that reach the machine code."""
_WITHOUT_AVX = ("generic", "x86-64", "x86-64-v2", "core2", "nehalem", "westmere")

_listener: ContextVar[Callable[[], None] | None] = ContextVar("listener", default=None)
_libraries: dict[str, Any] = {}


@contextmanager
def announcing(listener: Callable[[], None] | None) -> Iterator[None]:
    """Have `listener` called before each compilation in this thread."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def _inside_numba() -> Iterator[None]:
    """Its code generator is no public interface, so any release may change it."""
    try:
        from numba.core.compiler_lock import global_compiler_lock

        with global_compiler_lock:
            yield
    except (ImportError, AttributeError, TypeError, IndexError) as error:
        raise UserError(
            f"motiflab cannot use the code generator of numba {numba.__version__} ({error}). "
            f'Install a release that it knows: pip install "numba=={_TESTED_NUMBA}.*"'
        ) from error


@cache
def _codegen() -> Any:
    from numba.core.codegen import JITCPUCodegen

    return JITCPUCodegen("motiflab")


@cache
def doubles_in_registers() -> int:
    """How many doubles the vector registers of the target processor hold in all."""
    with _inside_numba():
        triple, processor, features = _codegen().magic_tuple()
    if not triple.startswith("x86"):
        return 64
    given = features.split(",")
    if "+avx512f" in given:
        return 256
    # With NUMBA_CPU_NAME alone, the name implies the features.
    if not features and ("avx512" in processor or processor in ("x86-64-v4", "znver4", "znver5")):
        return 256
    return 64 if "+avx" in given or (not features and processor not in _WITHOUT_AVX) else 32


def _cache_file(name: str) -> Path | None:
    if folder := os.environ.get("MOTIFLAB_CACHE_DIR"):
        return Path(folder, name)
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    try:
        return Path(root or Path.home() / ".cache", "motiflab", name)
    except RuntimeError:  # no home folder
        return None


def address_of(source: str) -> int:
    """The entry point of the compiled source. It stays valid until the process ends."""
    with _inside_numba():
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        context = (_codegen().magic_tuple(), numba.__version__, llvmlite.__version__, settings)
        name = "kernel_" + hashlib.sha256(f"{context}{source}".encode()).hexdigest()[:40]
        if name not in _libraries:
            path = _cache_file(name)
            _libraries[name] = _read(name, path) or _compile(name, source, path)
        return int(_libraries[name].get_pointer_to_function(name))


def _compile(name: str, source: str, path: Path | None) -> Any:
    if listener := _listener.get():
        listener()
    module = llvmlite.binding.parse_assembly(source.replace(ENTRY, f"@{name}"))
    module.triple = llvmlite.binding.get_process_triple()
    module.data_layout = str(_codegen().target_data)
    module.verify()
    library = _codegen().create_library(name)
    library.enable_object_caching()
    library.add_llvm_module(module)
    library.finalize()
    if path is not None:
        machine_code, bitcode = library.serialize_using_object_code()[2]
        _write(path, len(machine_code).to_bytes(8, "little") + machine_code + bitcode)
    return library


def _write(path: Path, content: bytes) -> None:
    """Workers may race here, and the folder may be full or read-only: the cache is optional."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch, path.name)
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(path)


def _read(name: str, path: Path | None) -> Any:
    try:
        stored = path.read_bytes() if path else b""
    except OSError:
        return None
    checksum, content = stored[:32], stored[32:]
    if hashlib.sha256(content).digest() != checksum:
        return None
    cut = 8 + int.from_bytes(content[:8], "little")
    return _codegen().unserialize_library((name, "object", (content[8:cut], content[cut:])))
