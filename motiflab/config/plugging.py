"""motiflab inside a user's own Hydra: composing there, and running what was composed."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydra._internal.sources_registry import SourcesRegistry
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import DictConfig, ListConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from motiflab import registry
from motiflab.config.arguments import read_arguments
from motiflab.config.choices import Chooser
from motiflab.config.compose import COMPOSING, own_defaults, plan
from motiflab.config.grammar import natural, spell
from motiflab.config.links import escape
from motiflab.config.request import Request
from motiflab.config.schema import is_hydra
from motiflab.config.settings import CHOOSERS, KIND, NAME, Setting, Settings, is_chooser
from motiflab.config.shorthand import is_sweep, plain
from motiflab.config.tree import TreeSource, brought, place_of
from motiflab.errors import UserError
from motiflab.sweep.plan import Sweep

_PACKAGE = "pkg://motiflab.conf"


class MotiflabSearchPath(SearchPathPlugin):
    """Puts the plugins and experiments before motiflab.conf, and leaves other applications be."""

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        places = [element.path for element in search_path.get_path()]
        if _PACKAGE in places and "motiflab://groups" not in places:
            search_path.prepend("motiflab", "motiflab://groups", SearchPathQuery(path=_PACKAGE))


def plug_into_hydra() -> None:
    SourcesRegistry.instance().register(TreeSource)
    Plugins.instance().register(MotiflabSearchPath)
    OmegaConf.register_new_resolver("motiflab.brought", brought, replace=True)
    # Hydra imports motiflab.conf only after it has made its search path.
    if hydra := GlobalHydra.instance().hydra:
        loader: Any = hydra.config_loader
        MotiflabSearchPath().manipulate_search_path(loader.get_search_path())
        loader.repository.initialize_sources(loader.get_search_path())


def plan_call(
    config: Mapping[str, Any] | None, overrides: Sequence[str], sweep: Mapping[str, Any] | None
) -> Sweep:
    """The sweep of `motiflab.run`. A config stands in place of ./conf/config.yaml."""
    with COMPOSING:
        if config is not None:
            changed = {key for key, _ in read_arguments(overrides).overrides} | set(sweep or ())
            return plan([*_as_overrides(config, changed), *overrides], sweep=sweep, project=False)
        try:
            return plan(overrides, sweep=sweep)
        except UserError:
            if not _conf_is_an_applications():
                raise
        planned = plan(overrides, sweep=sweep, project=False)
        note = "conf/config.yaml is not read: it holds your Hydra application's own settings."
        return planned.refined(planned.variants, (*planned.notes, note))


def _conf_is_an_applications() -> bool:
    hydra = GlobalHydra.instance().hydra
    sources = hydra.config_loader.get_sources() if hydra else []
    return any(Path(each.path).resolve() == Path("conf").resolve() for each in sources)


def _as_overrides(config: Mapping[str, Any], changed: set[str]) -> list[str]:
    """The command line that says the same, so that the results can record one."""
    registry.refresh()
    request, tree = Request([], project=False), _unresolved(config)
    is_composed = isinstance(tree.get("model"), dict) and KIND in tree["model"]
    if is_composed and "model" in changed:
        raise UserError(
            "The config holds its model's defaults, which another model should not inherit. "
            "Compose it again with model=NAME."
        )
    if is_composed and isinstance(metrics := tree.get("metrics"), dict) and NAME not in metrics:
        for section in metrics.values():
            section.pop(NAME, None)
        metrics[NAME] = [name for name, keys in metrics.items() if keys.pop(KIND, None)]
    swept = tree.pop("sweep", None) or {}
    settings = request.shorthand.flatten(tree, "", "")
    for key, setting in settings.items():
        if is_sweep(setting.value):
            settings[key] = Setting(request.shorthand.parse(key, setting.value))
    for key, values in swept.items():
        if values != f"${{{place_of(key)}}}":
            request.shorthand.put(settings, f"sweep.{key}", values)
        if key in settings:
            settings[key] = settings.pop(key)
    defaults = _defaults(request, settings) if is_composed else {}
    return [
        f"{key}={plain(each.value) if each.swept else spell(each.value)}"
        for key, each in settings.items()
        if not is_hydra(key) and each.value != {}
        if each.swept or natural(each.value) != natural(defaults.get(key, ...))
    ]


def _defaults(request: Request, settings: Settings) -> dict[str, Any]:
    """What would hold anyway. A metric that is only a default may be left out, for one."""
    chooser = Chooser(request, {})
    single = {key: each for key, each in settings.items() if is_chooser(key) and not each.swept}
    choice = chooser.choose(single, {})
    values = own_defaults(choice.owners) | {k: s.value for k, s in choice.defaults.items()}
    swept = tuple(f"{key}." for key in CHOOSERS if key not in single)
    unchosen = chooser.choose({"model": settings["model"]}, {}).options
    return {k: v for k, v in values.items() if not k.startswith(swept)} | {
        "points": None,
        **{key: unchosen[key] for key in CHOOSERS[1:]},
    }


def _unresolved(node: Any) -> Any:
    """References stay, to follow swept keys, unless they lead out into an application's config."""
    if isinstance(node, DictConfig | ListConfig):
        raw: Any = OmegaConf.to_container(node, resolve=False)
        is_part = node._get_parent() is not None
        return _filled(node, raw) if is_part else raw
    return {k: _unresolved(v) for k, v in node.items()} if isinstance(node, Mapping) else node


def _filled(node: Any, raw: Any) -> Any:
    for key in raw if isinstance(raw, dict) else range(len(raw)):
        with suppress(OmegaConfBaseException):
            if OmegaConf.is_config(value := node[key]):
                raw[key] = _filled(value, OmegaConf.to_container(value, resolve=False))
            else:
                raw[key] = escape(value)
    return raw
