import shutil

import pytest

from motiflab.bifurcation.task import SECTIONS
from motiflab.config.compose import launcher_config, plan
from motiflab.config.files import PACKAGED, SearchPath
from motiflab.errors import UserError

EXPERIMENT = """
    # café
    model: lambda_omega
    model.lambda0: -0.3
    metrics: [cv]
    metrics.cv.pool: yes
    noise: {D: 1e-2}
    coupling.g: 0.2
    sweep:
      motif: [ffl_t1, ffl_t2]
      noise.D_1: logspace(-2,0,3)
"""
IN_HYDRAS_WORDS = """
    # @package _global_
    defaults:
      - override /model: lambda_omega
      - override /metrics: [cv]
      - _self_
    hydra:
      mode: MULTIRUN
      sweeper:
        params:
          motif: ffl_t1,ffl_t2
          +noise.D_1: logspace(-2, 0, 3)
    model:
      lambda0: -0.3
    motif: pair
    metrics:
      cv:
        pool: true
    noise:
      D: 0.01
    coupling:
      g: 0.2
"""
TYPED = [
    *("model=lambda_omega", "model.lambda0=-0.3", "metrics=[cv]", "metrics.cv.pool=true"),
    *("noise.D=0.01", "coupling.g=0.2", "motif=ffl_t1,ffl_t2", "noise.D_1=0.01,0.1,1"),
]


def axes(*overrides):
    return [(d.key, d.values.tolist()) for d in plan(overrides).dimensions]


@pytest.mark.parametrize("name", SearchPath([], local=False).options("experiment"))
def test_every_packaged_experiment_composes(name):
    sweep = plan([f"experiment={name}"], extra=SECTIONS)
    assert sweep.families[0].batch(slice(1)).size == 1


@pytest.mark.parametrize("text", [EXPERIMENT, IN_HYDRAS_WORDS])
@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")]
)
def test_a_file_means_what_the_command_line_does(write, text, encoding, newline):
    write("mes réglages/experiment/étude/a b.yaml", text, encoding, newline)
    found = plan(["--config-dir", "mes réglages", "experiment=étude/a b"])
    assert found.identity() == plan(TYPED).identity()


def test_the_command_line_beats_the_experiment(write):
    write("conf/experiment/mine.yaml", EXPERIMENT)
    motif, noise = ("motif", ["ffl_t1", "ffl_t2"]), ("noise.D_1", [0.01, 0.1, 1])
    assert axes("motif=pair", "experiment=mine") == [noise]
    assert axes("experiment=mine", "~noise.D_1") == [motif]
    assert axes("experiment=mine", "motif=pair,single") == [("motif", ["pair", "single"]), noise]
    assert axes("+experiment=mine", "coupling.g=1,2") == [motif, noise, ("coupling.g", [1, 2])]
    assert axes("experiment=mine", "hydra.sweeper.params.noise.D_1=5,6")[1] == (noise[0], [5, 6])


def test_keys_of_a_replaced_option_are_left_out(write):
    write("conf/experiment/mine.yaml", EXPERIMENT)
    notes = " ".join(plan(["experiment=mine", "model=izhikevich", "metrics=[rate]"]).notes)
    assert "model.lambda0 of conf/experiment/mine.yaml is left out" in notes
    assert "metrics.cv.pool of" in notes
    write("conf/experiment/mine.yaml", "model.lambda00: 1")
    with pytest.raises(UserError, match=r"model\.lambda0'"):
        plan(["experiment=mine", "model=lambda_omega"])


def test_a_saved_config_takes_another_motif_as_it_is(write):
    saved = plan(["motif=ffl_t1"]).config
    assert "motif.types=EEE" in saved
    write("saved.YAML", saved)
    network = plan(["experiment=saved.YAML", "motif=ffl_t2"]).families[0].network
    assert network.inhibitory.tolist() == [False, True, False]


def test_keys_that_pass_to_another_model_are_noted(write):
    write("mine.yaml", "{model: izhikevich, model.a: 0.03}")
    (note,) = plan(["experiment=mine.yaml", "model=fitzhugh_nagumo"]).notes
    assert note.startswith("model.a, set for another model in mine.yaml")


def test_experiments_that_sweep_alike_make_a_dimension(write):
    write("conf/experiment/weak.yaml", "{coupling.g: 0.1, sweep: {noise.D: [1, 2]}}")
    write("conf/experiment/strong.yaml", "{defaults: [weak], coupling.g: 0.9}")
    sweep = plan(["experiment=weak,strong"])
    assert list(sweep.by_key) == ["experiment", "noise.D"]
    assert [variant.values["coupling.g"] for variant in sweep.variants] == [0.1, 0.9]
    write("conf/experiment/other.yaml", "noise.D: 3")
    with pytest.raises(UserError, match=r"differ in noise\.D"):
        plan(["experiment=weak,other"])


def test_the_order_of_precedence(write):
    write("conf/model/izhikevich.yaml", "{a: 1, b: 1, c: 1, d: 1}")
    write("conf/config.yaml", "model: {b: 2, c: 2, d: 2}")
    write("conf/experiment/mine.yaml", "model: {c: 3, d: 3}")
    sweep = plan(["model.d=4", "experiment=mine"])
    assert [sweep.variants[0].values[f"model.{name}"] for name in "abcd"] == [1, 2, 3, 4]
    assert "conf/config.yaml" in sweep.notes[0]
    assert "conf/model/izhikevich.yaml" in sweep.notes[1]
    assert plan([], local_files=False).variants[0].values["model.b"] == 0.2


def test_a_file_is_an_option_of_its_group(write):
    write("conf/model/bursting.yaml", "{_name_: izhikevich, c: -50}")
    write("conf/model/fast.yaml", "{defaults: [izhikevich], a: 0.1}")
    write("conf/sim/quick.yaml", "trials: 2")
    sweep = plan(["model=bursting,fast,izhikevich", "+sim=quick"])
    found = [[v.values[k] for k in ("model.a", "model.c", "sim.trials")] for v in sweep.variants]
    assert found == [[0.02, -50, 2], [0.1, -65, 2], [0.02, -65, 2]]
    with pytest.raises(UserError, match="Did you mean 'bursting'"):
        plan(["model=burstin"])


def test_a_users_file_wins_over_a_packaged_one_and_says_so(write, monkeypatch, tmp_path):
    packaged = tmp_path / "packaged"
    shutil.copytree(PACKAGED, packaged)
    monkeypatch.setattr("motiflab.config.files.PACKAGED", packaged)
    write("packaged/experiment/study/_base.yaml", "sim.trials: 7")
    write("packaged/experiment/study/one.yaml", "{defaults: [_base], noise.D: 1}")
    write("conf/experiment/study/one.yaml", "{defaults: [_base], noise.D: 1}")
    assert not plan(["experiment=study/one"]).notes
    write("conf/experiment/study/one.yaml", "{defaults: [_base], noise.D: 2}")
    sweep = plan(["experiment=study/one"])
    assert [sweep.variants[0].values[key] for key in ("noise.D", "sim.trials")] == [2, 7]
    assert sweep.notes[0].startswith("conf/experiment/study/one.yaml is used in place of")


def test_a_launcher_from_files(write):
    write("conf/hydra/launcher/lab.yaml", "{defaults: [submitit_slurm], mem_gb: 3}", "utf-8-sig")
    write(
        "conf/config.yaml",
        """
        defaults:
          - override hydra/launcher: lab
        hydra.launcher:
          partition: 007
          additional_parameters: {mail-type: END}
        """,
    )
    launcher = launcher_config(["hydra.launcher.setup=['module load é']"]).hydra.launcher
    assert (launcher.mem_gb, launcher.partition, launcher.setup) == (3, "007", ["module load é"])
    assert launcher.additional_parameters == {"mail-type": "END"}
    assert "Basic" in launcher_config(["hydra/launcher=basic"]).hydra.launcher._target_


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("noise:\n\tD: 1", "line 2: this is not YAML"),
        ("noise.D: 1\nnoise.D: 2", "line 2: 'noise.D' is given twice"),
        ("noise.D=1", "holds no keys"),
        ("# nothing yet", "is empty"),
        ("defaults: []", "is empty"),
        ("noise.d: 1", "Did you mean 'noise.D'"),
        ("noise.D: '1'", "Leave out its quotes"),
        ("noise.D: -1", "out of range"),
        ("noise.D: range(0,1,0.1)", "under `sweep:`"),
        ("motif: [pair, single]", "under `sweep:`"),
        ("noise.D_9: 1", "'~noise.D_9' takes it out"),
        ("sweep: {noise.D: []}", "swept over nothing"),
        ("sweep: [noise.D]", "must map keys"),
        ("defaults: [bad]", "includes itself"),
        ("defaults: [missing]", "no experiment 'missing'"),
        ("defaults: {model: lif}", "must be a list"),
        ("metrics: {psd: {}}", "'psd' is not measured"),
        ("noise.D: !!python/name:os.name", "means nothing here"),
        ("noise: &loop {D: *loop}", "nests without end"),
        ("# café\nnoise.D: 1", "line 1: this is not UTF-8"),
    ],
)
def test_a_mistake_names_its_file(write, text, message):
    write("conf/experiment/bad.yaml", text, "cp1252")
    with pytest.raises(UserError) as refusal:
        plan(["experiment=bad"])
    assert message in str(refusal.value)
    assert "conf/experiment/bad.yaml" in str(refusal.value)


def test_a_models_misspelt_default_is_blamed_on_it(write):
    write(
        "plugins/decay.py",
        """
        from motiflab import Model
        from motiflab import register

        @register("decay")
        class Decay(Model):
            start = {"x": 0.0}
            defaults = {"sim.trails": 3}

            def drift(self, s, drive):
                return drive.x - s.x
        """,
    )
    with pytest.raises(UserError, match=r"defaults of model 'decay'.*Did you mean 'sim\.trials'"):
        plan(["model=decay"])
