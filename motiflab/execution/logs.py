"""Where submitit is told to put its files, so that no part of output.dir is read as syntax."""

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

from motiflab.errors import UserError
from motiflab.results.folder import Folder

# submitit and Slurm fill in %j and the like, and the path stands in a batch script's header.
_SYNTAX = re.compile(r"""[%\\'"$]""")


def plain_logs(folder: Folder) -> Path:
    """The folder of the logs if its path is plain, or else the place for a link to it.

    That is the nearest plain folder above it, which the nodes see as well.
    """
    logs = folder.logs.resolve()
    plain = next(filter(_is_plain, (logs, *logs.parents)), logs)
    name = f".motiflab-jobs-{hashlib.sha256(os.fsencode(logs)).hexdigest()[:12]}"
    return logs if plain == logs else plain / name


def link_logs(folder: Folder) -> Path:
    """Makes `plain_logs` lead to the logs."""
    logs, link = folder.logs.resolve(), plain_logs(folder)
    try:
        logs.mkdir(exist_ok=True)
        if link.resolve() != logs:
            link.symlink_to(logs)
    except OSError as error:
        raise UserError(
            f"output.dir={folder.path}: Slurm and submitit would misread this path, and no link "
            f"to it can be made in {link.parent} ({error.strerror}). Give a path without "
            "%, $, quotes or backslashes."
        ) from error
    return link


def is_linked(folder: Folder) -> bool:
    return plain_logs(folder).is_symlink()


def unlink_logs(folder: Folder) -> None:
    """For when no job is left."""
    if is_linked(folder):
        with suppress(OSError):
            plain_logs(folder).unlink()


def _is_plain(path: Path) -> bool:
    return path.as_posix().isprintable() and not _SYNTAX.search(path.as_posix())
