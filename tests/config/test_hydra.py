"""What works in any Hydra application, and motiflab inside a user's own."""

import shlex
import subprocess
import sys
from pathlib import Path

import hydra
import pytest
import xarray as xr
import yaml
from hydra.core.global_hydra import GlobalHydra
from omegaconf import OmegaConf

import motiflab
from motiflab import registry
from motiflab.cli.dispatch import main
from motiflab.config.compose import launcher_config, plan
from motiflab.config.plugging import plan_call
from motiflab.errors import UserError

SHORT = ["sim.duration=200", "sim.transient=0", "sim.trials=2", "metrics=[rate]"]


def compose(line=""):
    with hydra.initialize_config_module("motiflab.conf", version_base="1.3"):
        return hydra.compose("config", shlex.split(line))


def value(key, *overrides):
    return plan(overrides).variants[0].values[key]


def test_the_composed_config_is_whole():
    cfg = compose("noise.D=0.5 stimulus=none")
    assert (cfg.model._name_, cfg.model.a, cfg.sim.dt, cfg.noise.D) == (
        "izhikevich",
        0.02,
        0.1,
        0.5,
    )
    assert (cfg.coupling._name_, cfg.coupling.g, cfg.output.plot) == ("chemical", 0.3, True)
    assert list(cfg.metrics) == ["rate", "cv", "snr"]
    assert "amplitude" not in cfg.stimulus


def test_every_plugin_is_an_option_of_its_group(write):
    with hydra.initialize_config_module("motiflab.conf", version_base="1.3"):
        options = GlobalHydra.instance().config_loader().get_group_options
        for kind in ("model", "motif", "coupling", "noise", "stimulus"):
            assert options(kind) == list(registry.plugins(kind))
        assert options("metrics") == list(registry.plugins("metric"))
        assert "hopf_ffl/regularity" in options("experiment")


@pytest.mark.parametrize(
    "line",
    [
        "",
        "model=lambda_omega motif=ffl_t2 noise=correlated +noise.D_1=0.3 metrics=[cv,psd]",
        "model=fitzhugh_nagumo coupling=chemical metrics=[] record.variables=[x]",
        "metrics.cv.pool=true +noise.D_2=${noise.D} model.a=0.03",
        "experiment=hopf_ffl/regularity",
        "experiment=hopf_ffl/regularity motif=pair noise.D_1=0.2",
        "experiment=izhikevich_ffl/spike_coupling sim.trials=3",
        "model=bursting coupling=chemical +sim=quick experiment=mine",
        "+stimulus@fast=sine fast.frequency=40 +metrics@pooled=cv pooled.pool=true",
        "+model@relay=lif relay.target=2",
        "+vars.q=3 \"noise.D='${vars.q}**2/2'\" \"model.a='uniform(0.01,0.03)'\" model.start.v=-70",
        "motif=erdos_renyi motif.n=5 motif.seed=trial points=table.csv",
        "experiment=parts",
    ],
)
def test_hydra_composes_what_the_command_line_does(line, write):
    write("conf/model/bursting.yaml", "{_name_: izhikevich, c: -50}")
    write("conf/coupling/chemical.yaml", "g: 0.7")
    write("conf/sim/quick.yaml", "trials: 2")
    write("conf/experiment/mine.yaml", "sweep: {sim.seed: [2, 1], noise: 'white,common'}", "utf-16")
    write("table.csv", "noise.D,coupling.g\n1,0.1\n2,0.3")
    parts = (
        "noise@more=white,common more.D_1=1,2 vars.q=1,2 coupling.g=${vars.q}/3 points=table2.csv"
    )
    if "parts" in line:
        write("table2.csv", "sim.seed,model.a\n1,0.1\n2,0.3")
        write("conf/experiment/parts.yaml", plan(parts.split()).config)
    composed, typed = plan_call(compose(line), [], None), plan(shlex.split(line))
    assert composed.identity() == typed.identity()
    assert composed.named_metrics == typed.named_metrics
    assert plan(shlex.split(composed.command)[1:]).identity() == typed.identity()


def test_run_takes_a_config_and_more():
    cfg = compose(shlex.join(SHORT))
    cfg.noise.D = 20
    expected = motiflab.run(*SHORT, "noise.D=20", "sim.seed=1,2").rate
    assert expected.min() > 0
    xr.testing.assert_equal(motiflab.run(cfg, sweep={"sim.seed": [1, 2]}).rate, expected)
    app = OmegaConf.create(
        {"level": 20, "lab": {"noise.D": "${level}", "sweep": {"sim.seed": "1,2"}}}
    )
    xr.testing.assert_equal(motiflab.run(app.lab, *SHORT).rate, expected)
    with pytest.raises(UserError, match="Compose it again"):
        motiflab.run(cfg, "model=lif")


def test_run_inside_an_application_leaves_its_hydra_alone(write):
    write("conf/config.yaml", "{defaults: [{model: net}, _self_], level: 20}")
    write("conf/model/net.yaml", "layers: 3")
    write(
        "app.py",
        f"""
        import hydra
        from hydra import version
        from hydra.core.global_hydra import GlobalHydra
        from hydra.core.hydra_config import HydraConfig
        from hydra.core.utils import JobRuntime
        import motiflab

        def state():
            loader = GlobalHydra.instance().config_loader()
            sources = list(map(repr, loader.get_sources()))
            return loader, sources, version.getbase(), HydraConfig.get(), JobRuntime().get("name")

        @hydra.main(version_base="1.2", config_path="conf", config_name="config")
        def main(cfg):
            before = state()
            folder = "output.dir=${{hydra:runtime.output_dir}}/lab"
            ds = motiflab.run(*{SHORT}, f"noise.D={{cfg.level}}", folder)
            assert state() == before and ds.rate.min() > 0
            assert hydra.compose("config").model.layers == 3

        main()
        """,
    )
    command = [sys.executable, "app.py", "hydra.run.dir=theirs"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "conf/config.yaml is not read" in done.stderr
    assert Path("theirs/lab/results.nc").exists()


def test_composing_needs_only_a_plain_import(write):
    write("more/experiment/far.yaml", "# @package _global_\nnoise: {D: 7}")
    code = """
import sys, motiflab
assert not {"hydra", "numpy"} & set(sys.modules)
import hydra
hydra.initialize_config_module("motiflab.conf", version_base="1.3")
cfg = hydra.compose("config", ["model=lif", "hydra.searchpath=[file://more]", "experiment=far"])
print(cfg.model._name_, cfg.noise.D)
"""
    assert (
        subprocess.check_output([sys.executable, "-W", "error", "-c", code], text=True) == "lif 7\n"
    )


def test_info_shows_the_tree_and_the_config(capsys):
    line = ["experiment=hopf_ffl/regularity", "stimulus@fast=sine", "noise.D=0.25", "--info"]
    assert main([*line, "defaults-tree"]) == 0
    tree = [row.strip() for row in capsys.readouterr().out.splitlines()]
    expected = {"model: lambda_omega", "stimulus@fast: sine", "experiment/hopf_ffl/_base"}
    assert expected | {"experiment: hopf_ffl/regularity:"} <= set(tree)
    assert main([*line, "config"]) == 0
    config = yaml.safe_load(capsys.readouterr().out.rpartition("******\n")[2])
    assert (config["noise"]["D"], config["sim"]["dt"], config["sim"]["trials"]) == (0.25, 0.01, 800)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("model=lam", "model=lambda_omega"),
        ("model=lambda_omega 'noise.D=logspace(0,1,3)' model.lam", "model.lambda0="),
        ("noise.D_é=1 -m sim.tri", "sim.trials="),
        ("stimulus@fast=si", "stimulus@fast=sine"),
        ("stimulus@fast=sine fast.fr", "fast.frequency="),
        ("experiment=hopf_ffl/reg", "experiment=hopf_ffl/regularity"),
        ("hydra/launcher=jo", "hydra/launcher=joblib"),
        ("plot --nonsense x", ""),
    ],
)
def test_completion(line, expected, monkeypatch, capsys):
    monkeypatch.setenv("COMP_LINE", f"motiflab {line}")
    assert main(["-sc", "query=bash"]) == 0
    assert capsys.readouterr().out.strip() == expected


def test_completion_installs(capsys):
    assert main(["-sc", "install=bash"]) == 0
    assert "complete -o nospace" in capsys.readouterr().out
    assert main(["-sc"]) == main(["-sc", "install=tcsh"]) == 2


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("${oc.select:coupling.g,7}", 0.3),
        ("${oc.select:model.a,7}", 0.02),
        ("${oc.select:coupling.nothing,7}", 7),
        ("${oc.select:coupling.nothing,${sim.dt}}", 0.1),
        ("${oc.env:LEVEL}", 0.25),
        ("${oc.env:NO_SUCH_NAME,${coupling.g}}", 0.3),
        ("${oc.decode:${oc.env:LEVEL}}", 0.25),
        ("${..sim.dt}", 0.1),
    ],
)
def test_resolvers(text, expected, monkeypatch):
    monkeypatch.setenv("LEVEL", "0.25")
    assert value("noise.D", f"noise.D={text}") == expected


def test_select_sees_a_tables_columns(write):
    write("table.csv", "vars.q\n1\n2")
    sweep = plan(["points=table.csv", "noise.D=${oc.select:vars.q,7}"])
    assert sweep.families[0].batch().noise.values["D"].tolist() == [1, 2]


def test_resolvers_follow_sweeps_and_choose_plugins(monkeypatch):
    monkeypatch.setenv("MODEL", "lif")
    sweep = plan(["model=${oc.env:MODEL}", "coupling.g=1,2", "noise.D=${oc.select:coupling.g,7}"])
    assert sweep.variants[0].plugins["model"] == "lif"
    assert sweep.families[0].batch().noise.values["D"].tolist() == [1, 2]
    folder = "output.dir=${hydra:runtime.cwd}/${hydra:runtime.choices.model}_${hydra.job.name}"
    assert Path(plan([folder]).output.dir) == Path.cwd() / "izhikevich_motiflab"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("${oc.env:NO_SUCH_NAME}", "NO_SUCH_NAME"),
        ("${oc.select:sim.dt,7},2", "before"),
        ("${nobody:1}", "nobody"),
        ("${hydra:runtime.nothing}", "Hydra has no runtime.nothing"),
        ("${oc.decode:${coupling.g}}", "which is swept"),
        ("${oc.decode:${noise.D}}", "circle"),
    ],
)
def test_a_resolver_that_fails_is_explained(text, message):
    with pytest.raises(UserError, match=message):
        plan(["coupling.g=1,2", f"noise.D={text}"])


def test_hydras_folder_keys_name_the_output(write):
    assert plan(["hydra.run.dir=a", "noise.D=1,2"]).output.dir == "a"
    write("conf/config.yaml", "hydra: {run: {dir: one}, sweep: {dir: many}}")
    write("conf/experiment/mine.yaml", "output.dir: mine")
    lines = ["", "-m", "noise.D=1,2", "experiment=mine", "experiment=mine hydra.sweep.dir=typed"]
    found = [plan(line.split()).output.dir for line in lines]
    assert found == ["one", "many", "many", "mine", "typed"]


def test_a_launchers_keys_may_ask_hydra():
    typed = ["hydra/launcher=submitit_slurm", "hydra.launcher.setup=['cd ${hydra:runtime.cwd}']"]
    assert list(launcher_config(typed).hydra.launcher.setup) == [f"cd {Path.cwd()}"]


def test_the_search_path_takes_folders_and_packages(write, monkeypatch, tmp_path):
    write("lab/experiment/near.yaml", "noise.D: 2")
    write("site/shared_conf/__init__.py", "")
    write("site/shared_conf/model/slow.yaml", "{_name_: izhikevich, a: 0.01}")
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert value("noise.D", "hydra.searchpath=[file://lab]", "experiment=near") == 2
    write("conf/config.yaml", "hydra: {searchpath: ['pkg://shared_conf', nowhere]}")
    assert value("model.a", "model=slow") == 0.01
    assert "hydra.searchpath: there is no nowhere." in plan([]).notes
    write("conf/experiment/late.yaml", "hydra.searchpath: [lab]")
    with pytest.raises(UserError, match="belongs in config"):
        plan(["experiment=late"])


def test_a_defaults_list_picks_files_after_the_model(write):
    write("conf/config.yaml", "defaults:\n  - optional tuning: ${model}")
    write("conf/tuning/lif.yaml", "# @package _global_\nsim.trials: 3")
    sweep = plan(["model=lif,izhikevich"])
    assert [variant.values["sim.trials"] for variant in sweep.variants] == [3, 20]
    assert value("sim.trials", "model=lif", "sim.trials=5") == 5


def test_a_file_goes_to_the_package_that_is_named(write):
    write("conf/levels/loud.yaml", "D: 9")
    write("conf/experiment/mine.yaml", "defaults: [{/levels@noise: loud}]")
    assert value("noise.D", "experiment=mine") == value("noise.D", "+levels@noise=loud") == 9
