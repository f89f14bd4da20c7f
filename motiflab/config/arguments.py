"""Parts a command line into Hydra's flags and the overrides."""

import argparse
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

from motiflab.errors import UserError, suggest

_INFO = ("all", "config", "defaults", "defaults-tree", "plugins", "searchpath")


class Override(NamedTuple):
    """One KEY=VALUE of the command line."""

    key: str
    text: str | None
    """None for `~key`, which takes back what a file set."""


@dataclass(frozen=True)
class Arguments:
    """A command line, parted into overrides and Hydra's flags."""

    overrides: list[Override]
    config_dirs: list[str]
    config_name: str | None
    multirun: bool
    shell_completion: bool
    help: bool
    hydra_help: bool
    version: bool
    cfg: str | None
    package: str | None
    resolve: bool
    info: str | None

    @property
    def only_shows(self) -> bool:
        """Whether a flag asks for something to be printed in place of a run."""
        return any(
            (self.help, self.hydra_help, self.version, self.cfg, self.info, self.shell_completion)
        )


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UserError(f"{message}. See motiflab --help.")


def read_arguments(argv: Sequence[str]) -> Arguments:
    """Flags may stand anywhere. Any command may sweep, with or without `-m`."""
    for argument in argv:
        # Python keeps such bytes as surrogates, which the results file could not record.
        if re.search("[\ud800-\udfff]", argument):
            raise UserError(f"{argument!a} is not UTF-8. Retype it, or rename the file.")
    parser = _Parser(add_help=False, allow_abbrev=False)
    actions = [
        parser.add_argument("--multirun", "-m", action="store_true"),
        parser.add_argument("--run", "-r", action="store_false", dest="multirun", default=False),
        parser.add_argument("--shell-completion", "-sc", action="store_true"),
        parser.add_argument("--help", "-h", action="store_true"),
        parser.add_argument("--hydra-help", action="store_true"),
        parser.add_argument("--version", action="store_true"),
        parser.add_argument("--cfg", "-c", choices=("job", "hydra", "all")),
        parser.add_argument("--package", "-p"),
        parser.add_argument("--resolve", action="store_true"),
        parser.add_argument("--info", "-i", nargs="?", const="all", choices=_INFO),
        parser.add_argument("--config-name", "-cn"),
        parser.add_argument(
            *("--config-dir", "-cd", "--config-path", "-cp"),
            action="append",
            default=[],
            dest="config_dirs",
        ),
    ]
    flags, rest = parser.parse_known_args(list(argv))
    known = [flag for action in actions for flag in action.option_strings if flag[1] == "-"]
    overrides = [_override(argument, known) for argument in rest if argument != "--"]
    if (flags.package or flags.resolve) and not (flags.cfg or flags.help):
        raise UserError("--package and --resolve belong with --cfg. Add --cfg job.")
    return Arguments(overrides, **vars(flags))


def _override(argument: str, flags: list[str]) -> Override:
    key, equals, text = argument.partition("=")
    key = key.strip()
    if re.match(r"--?[^\W\d]", key):
        if "." in key or (equals and key[1] == "-" and "-" not in key[2:]):
            raise UserError(f"{argument}: keys take no dashes. Write {key.lstrip('-')}=VALUE.")
        raise UserError(f"There is no flag {key}. {suggest(key, flags)}")
    if key.startswith("~") and key[1:]:
        return Override(key[1:], None)
    if not equals or not key.lstrip("+"):
        raise UserError(
            f"'{argument}' is not of the form key=value. Leave no spaces around = or after "
            "commas, or put the whole argument in quotes."
        )
    return Override(key.lstrip("+"), text)
