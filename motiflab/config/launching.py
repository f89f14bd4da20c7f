"""Hydra's side of a command: its own config node, its launcher, and the sweeper."""

from importlib import import_module
from typing import Any

from hydra import version
from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins
from hydra.core.utils import setup_globals
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, OmegaConf, StringNode, open_dict

from motiflab.config.files import LAUNCHING, PACKAGED, SearchPath
from motiflab.config.grammar import natural, spell
from motiflab.config.grids import as_list
from motiflab.config.links import escape
from motiflab.config.request import Request
from motiflab.config.schema import is_hydra
from motiflab.config.settings import EXPERIMENT, Setting, Settings, as_user_error, found_in
from motiflab.config.sizes import check_points
from motiflab.errors import UserError, suggest

_SWEEPER = "hydra_plugins.motiflab_sweeper.sweeper"
_EXTRAS = {"joblib": "joblib", "submitit_local": "submitit", "submitit_slurm": "submitit"}


def run_sweeper(argv: list[str]) -> int:
    version.setbase("1.3")
    request = Request(argv)
    config = compose_hydra(request)
    with as_user_error("hydra.callbacks"):
        callbacks = Callbacks(config)
    sweeper = Plugins.instance().instantiate_sweeper(
        hydra_context=HydraContext(create_loader(request.search), callbacks),
        task_function=lambda _: None,
        config=config,
    )
    callbacks.on_multirun_start(config=config, config_name=LAUNCHING)
    status = sweeper.sweep(argv)
    callbacks.on_multirun_end(config=config, config_name=LAUNCHING)
    return status


def compose_hydra(request: Request) -> DictConfig:
    """Hydra's own node. It leaves Hydra's singletons alone: they may be an application's."""
    settings = {key: setting for key, setting in _settings(request).items() if is_hydra(key)}
    loader = create_loader(request.search)
    groups = []
    for key, setting in settings.items():
        with found_in(setting.origin):
            _refuse_unsupported(key, setting.value, setting.swept)
            if "/" in key:
                groups.append(_group_override(loader, key, setting.value))
    with as_user_error(" ".join(groups)):
        config = loader.load_configuration(LAUNCHING, groups, RunMode.MULTIRUN)
    typed = [f"{k}={text}" for k, text in request.arguments.overrides if not is_hydra(k)]
    config.hydra.job.override_dirname = escape(
        ",".join(sorted(each for each in typed if not each.startswith("output.dir=")))
    )
    for key, setting in settings.items():
        if "/" not in key:
            with found_in(setting.origin):
                _set(config, key, setting)
    return config


def _settings(request: Request) -> Settings:
    experiment = request.experiment()
    if experiment and experiment.swept:
        check_points({EXPERIMENT: experiment.value.count})
        return request.settings(as_list(experiment.value.build())[0])
    return request.settings(experiment.value if experiment else None)


def create_loader(search: SearchPath) -> ConfigLoaderImpl:
    if not OmegaConf.has_resolver("now"):
        setup_globals()
    plugins = Plugins.instance()
    # An editable install hides the sweeper from Hydra's scan.
    plugins.register(import_module(_SWEEPER).MotiflabSweeper)
    path = create_config_search_path(f"file://{PACKAGED}")
    for folder in search.own:
        path.prepend("user", f"file://{folder.absolute()}", anchor=SearchPathQuery("schema"))
    return ConfigLoaderImpl(path)


def _refuse_unsupported(key: str, value: Any, swept: bool) -> None:
    if swept:
        raise UserError(f"{key} holds for the whole command and cannot be swept. Give one value.")
    if key == "hydra.sweep.subdir":
        raise UserError(f"{key} is not used: a command has one folder, output.dir. Leave it out.")
    if key in ("hydra.sweeper._target_", "hydra.launcher._target_"):
        raise UserError(f"{key} cannot be set. Choose a launcher with hydra/launcher=NAME.")
    if key == "hydra/sweeper" and value != "motiflab":
        raise UserError(f"{key}={value}: only motiflab's own sweeper batches points. Leave it out.")


def _group_override(loader: ConfigLoaderImpl, group: str, option: Any) -> str:
    options = loader.get_group_options(group)
    if not options:
        groups = [f"hydra/{name}" for name in loader.list_groups("hydra")]
        raise UserError(f"There is no group '{group}'. {suggest(group, groups)}")
    names = option if isinstance(option, list) else [] if natural(option) is None else [option]
    for name in map(str, names):
        if name not in options and group == "hydra/launcher" and name in _EXTRAS:
            raise UserError(
                f"{group}={name} is not installed. In motiflab's folder, run "
                f'pip install ".[{_EXTRAS[name]}]"'
            )
        if name not in options:
            raise UserError(f"{group}={name} is not an option. {suggest(name, options)}")
    if group == "hydra/launcher" and not isinstance(natural(option), str):
        raise UserError(f"{group}: give one launcher. Choices: {', '.join(options)}")
    return f"{group}={spell(option)}"


def _set(config: DictConfig, key: str, setting: Setting) -> None:
    """Only a free-form mapping, such as a launcher's `additional_parameters`, takes new keys."""
    value = natural(setting.value)
    node: Any = config
    for name in key.split("."):
        if not isinstance(node, DictConfig):
            break
        if (child := node._get_node(name, validate_access=False)) is None:
            if node is not config and OmegaConf.get_type(node) is dict:
                node = None
                break
            # A file may hold the cluster's settings for when that launcher is chosen.
            if setting.origin and node is config.hydra.launcher and _is_launcher_key(name):
                return
            hint = "Choose hydra/launcher=NAME first. " if len(node) == 1 else ""
            if node is config.hydra.launcher and "jobs" in name:
                hint += "hydra.sweeper.jobs sets the number of jobs. "
            raise UserError(f"There is no key '{key}'. {hint}{suggest(name, node.keys())}")
        node = child
    if isinstance(node, DictConfig):
        if value is None:
            return
        if key == "hydra.launcher":
            raise UserError(f"Choose a launcher with a slash: hydra/launcher={value}")
        raise UserError(f"{key} takes no value itself. Set one of its keys, as {key}.KEY=VALUE.")
    if isinstance(node, StringNode) and value is not None and isinstance(setting.value, str):
        value = str(setting.value)
    with as_user_error(f"{key}={spell(value)}"), open_dict(config):
        OmegaConf.update(config, key, _within_node(value), force_add=True)


def _within_node(value: Any) -> Any:
    """`${hydra:…}` reads a singleton that only jobs set, and `${hydra.…}` says the same."""
    if isinstance(value, list):
        return [_within_node(item) for item in value]
    return value.replace("${hydra:", "${hydra.") if isinstance(value, str) else value


def _is_launcher_key(name: str) -> bool:
    store = ConfigStore.instance()
    launchers = (store.load(f"hydra/launcher/{file}").node for file in store.list("hydra/launcher"))
    return any(name in list(launcher) for launcher in launchers)
