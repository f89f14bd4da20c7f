"""The flags that print something in place of a run: --help, --cfg and the like."""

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

subscripts: noise.D_1 (a node), model.KEY_I (a type), coupling.g_2_3 (an edge)
sweeps:     a,b,c  range(start,stop,step)  linspace(a,b,n)  logspace(a,b,n)  glob(PATTERN)
            Any key or group sweeps. Quote an argument that has brackets.

flags:
  -m, --multirun     mark a sweep, as in any Hydra command; optional
  --cfg job          print the resolved configuration and stop (or: hydra, all)
  --config-dir DIR   look for config files in DIR, then in ./conf
  --config-name FILE start from this file instead of ./conf/config.yaml
  --version, --help, --hydra-help, --info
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
    elif arguments.info or arguments.hydra_help:
        _show_hydra(argv, arguments)
    return arguments.only_shows


def _help(argv: Sequence[str], commands: Mapping[str, str]) -> str:
    from textwrap import fill

    from motiflab.config.choices import CHOOSERS
    from motiflab.config.request import Request
    from motiflab.config.schema import COMMAND_KEYS, SECTIONS
    from motiflab.config.settings import EXPERIMENT

    def table(rows: Mapping[str, str]) -> str:
        indents = {name: f"  {name:<18} " for name in rows}
        return "\n".join(
            fill(text or "-", 100, initial_indent=indents[name], subsequent_indent=" " * 21)
            for name, text in rows.items()
        )

    request = Request(argv)
    groups = {
        group: ", ".join(request.loader().options(group)) for group in (*CHOOSERS, EXPERIMENT)
    }
    groups["hydra/launcher"] = "joblib, submitit_local, submitit_slurm (optional extras)"
    fields = {f"{p}.{n}": f for p, owner in SECTIONS.items() for n, f in owner.fields.items()}
    keys = sorted((fields | COMMAND_KEYS).items(), key=lambda item: not item[0].startswith("sim."))
    chosen = request.fallbacks()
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


def _show_hydra(argv: Sequence[str], arguments: Arguments) -> None:
    import logging
    from argparse import Namespace

    from hydra._internal.utils import get_args_parser
    from hydra.types import RunMode

    from motiflab.config.files import LAUNCHING
    from motiflab.config.launching import compose_hydra

    composed = compose_hydra(argv)
    if arguments.info:
        # Hydra prints through the root logger, and leaves that at its most talkative.
        root = logging.getLogger()
        level, handlers = root.level, root.handlers[:]
        try:
            composed.hydra.show_info(arguments.info, LAUNCHING, composed.groups, RunMode.MULTIRUN)
        finally:
            root.setLevel(level)
            root.handlers = handlers
    else:
        composed.hydra.hydra_help(
            LAUNCHING, get_args_parser(), Namespace(overrides=composed.groups)
        )
