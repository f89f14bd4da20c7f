"""The flags that print something in place of a run: --help, --cfg and the like."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from motiflab import __version__
from motiflab.config.arguments import Arguments, read_arguments
from motiflab.errors import UserError, suggest

if TYPE_CHECKING:
    from motiflab.config.schema import Owners

_HELP = """\
motiflab: experiments on noise in small neuronal networks

usage: motiflab [KEY=VALUE ...] [FLAGS]
       motiflab COMMAND ...

  motiflab model={model} motif={motif} -m 'noise.D=range(0.5,5,0.5)'

commands (each has its own --help):
{commands}

groups:
{groups}

keys (`motiflab list` has those of each plugin, such as noise.D and coupling.g):
{keys}

more parts: stimulus@fast=sine fast.frequency=40 (also noise, coupling, model, metrics)
values:     vars.q=2 'noise.D=${{vars.q}}**2/2'  'model.a=uniform(0.01,0.03)'  points=FILE
subscripts: noise.D_1 (a node), model.KEY_I (a type), coupling.g_2_3 (an edge)
sweeps:     a,b,c  range(start,stop,step)  linspace(a,b,n)  logspace(a,b,n)  glob(PATTERN)
            Any key or group sweeps. Quote an argument that has brackets.

flags:
  -m, --multirun     mark a sweep, as in any Hydra command; optional
  --cfg job          print the resolved configuration and stop (or: hydra, all)
  --config-dir DIR   look for config files in DIR, then in ./conf
  --config-name FILE start from this file instead of ./conf/config.yaml
  --info WHAT        how Hydra composes it: defaults-tree, config, searchpath, plugins
  -sc install=bash   print the script for tab completion (or: zsh, fish)
  --version, --help, --hydra-help
"""


def show(
    argv: Sequence[str], extra: "Owners | None" = None, commands: Mapping[str, str] = {}
) -> bool:
    """Print what the flags ask for. False if they ask for nothing, and the command should run."""
    arguments = read_arguments(argv)
    if arguments.version:
        print(f"motiflab {__version__}")
    elif arguments.help:
        print(_help(argv, commands), end="")
    elif arguments.cfg:
        print(_config(argv, arguments, extra), end="")
    elif arguments.only_shows:
        _show_hydra(argv, arguments, extra or {})
    return arguments.only_shows


def _help(argv: Sequence[str], commands: Mapping[str, str]) -> str:
    from textwrap import fill

    from motiflab.config.request import Request
    from motiflab.config.schema import COMMAND_KEYS, SECTIONS
    from motiflab.config.settings import CHOOSERS, EXPERIMENT

    def table(rows: Mapping[str, str]) -> str:
        indents = {name: f"  {name:<18} " for name in rows}
        return "\n".join(
            fill(text or "-", 100, initial_indent=indents[name], subsequent_indent=" " * 21)
            for name, text in rows.items()
        )

    request = Request(argv)
    groups = {group: ", ".join(request.search.choices(group)) for group in (*CHOOSERS, EXPERIMENT)}
    groups["hydra/launcher"] = "joblib, submitit_local, submitit_slurm (optional extras)"
    fields = {f"{p}.{n}": f for p, owner in SECTIONS.items() for n, f in owner.fields.items()}
    keys = sorted((fields | COMMAND_KEYS).items(), key=lambda item: not item[0].startswith("sim."))
    chosen = request.fallbacks
    return _HELP.format(
        model=chosen["model"].value,
        motif=chosen["motif"].value,
        commands=table(commands),
        groups=table(groups),
        keys=table({key: field.doc for key, field in keys}),
    )


def _config(argv: Sequence[str], arguments: Arguments, extra: "Owners | None") -> str:
    import yaml
    from omegaconf import OmegaConf

    from motiflab.config.compose import launcher_config, plan
    from motiflab.config.rendering import to_yaml

    hydra = launcher_config(argv)
    text = plan(argv, extra=extra).config if arguments.cfg != "hydra" else ""
    if arguments.cfg != "job":
        with_help = OmegaConf.to_container(hydra.hydra, resolve=False)
        assert isinstance(with_help, dict)
        node = {key: value for key, value in with_help.items() if not str(key).endswith("help")}
        text = OmegaConf.to_yaml({"hydra": node}) + text
    if arguments.package in (None, "_global_"):
        return text
    part = yaml.safe_load(text)
    for name in str(arguments.package).split("."):
        known = part if isinstance(part, dict) else {}
        if name not in known:
            raise UserError(f"--package {arguments.package} is not a key. {suggest(name, known)}")
        part = part[name]
    return f"# @package {arguments.package}\n" * isinstance(part, dict) + to_yaml(part)


def _show_hydra(argv: Sequence[str], arguments: Arguments, extra: "Owners") -> None:
    import logging
    from argparse import Namespace

    from hydra import version
    from hydra._internal.hydra import Hydra
    from hydra._internal.utils import get_args_parser
    from hydra.core.hydra_config import HydraConfig
    from hydra.types import RunMode

    from motiflab.config.files import LAUNCHING, PRIMARY
    from motiflab.config.settings import as_user_error
    from motiflab.config.tree import Completer, command_loader

    version.setbase("1.3")
    if arguments.shell_completion:
        # Hydra's own parser would stop at a flag among the overrides.
        os.environ["COMP_LINE"] = re.sub(r"\s-\S*", "", os.environ.get("COMP_LINE", "motiflab"))
        words = [f"{key}={text}" for key, text in arguments.overrides]
        with as_user_error("-sc takes install=bash, install=zsh or install=fish"):
            return Hydra("motiflab", Completer()).shell_completion(PRIMARY, words)
    loader, groups = command_loader(argv, extra)
    hydra = Hydra("motiflab", loader)
    if not arguments.info:
        return hydra.hydra_help(LAUNCHING, get_args_parser(), Namespace(overrides=groups))
    # Hydra prints through the root logger, and leaves that at its most talkative.
    root, current = logging.getLogger(), HydraConfig.instance()
    before = root.level, root.handlers[:], current.cfg
    try:
        with as_user_error("--info"):
            return hydra.show_info(arguments.info, PRIMARY, groups, RunMode.MULTIRUN)
    finally:
        level, root.handlers, current.cfg = before
        root.setLevel(level)
