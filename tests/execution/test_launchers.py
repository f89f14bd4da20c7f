"""Hydra's launchers on this machine. test_slurm.py has the cluster's."""

import os
import signal
from pathlib import Path

import pytest

from motiflab.config.compose import launcher_config, plan
from motiflab.engine import simulate
from motiflab.execution import job
from motiflab.execution.launch import Launch
from motiflab.execution.schedule import Cost, Schedule

pytest.importorskip("hydra_plugins.hydra_joblib_launcher")
pytest.importorskip("hydra_plugins.hydra_submitit_launcher")

JOBLIB = ("hydra/launcher=joblib", "hydra.launcher.n_jobs=2")
IN_THIS_PROCESS = ("hydra/launcher=joblib", "hydra.launcher.n_jobs=1")
RECORD = "record.variables=[x]"


@pytest.mark.parametrize("launcher", [JOBLIB, ("hydra/launcher=submitit_local",)])
def test_workers_find_the_plugins_and_give_the_same_bits(lab, launcher, tmp_path):
    # They meet at an empty kernel cache, or at one that cannot be written.
    cache = tmp_path / "cache"
    if launcher != JOBLIB:
        cache.touch()
    env = os.environ | {"MOTIFLAB_CACHE_DIR": str(cache)}
    process = lab.start(*lab.sweep, RECORD, *launcher, "output.dir=out", env=env)
    status, text = lab.end(process)
    assert status == 0, text
    assert process.pid not in {pid for pid, _ in lab.measurements()}
    lab.assert_complete("out", RECORD)
    assert {path.name for path in Path().iterdir()} == {"plugins", "out", "measured"}


def test_a_dead_worker_loses_only_its_own_chunk(lab):
    lab.trap("die 3")
    status, text = lab.run(*lab.sweep, *JOBLIB, "output.dir=out")
    assert status == 1
    assert "motiflab resume out" in text
    assert "Traceback" not in text
    lab.trap()
    lab.measured()
    assert lab.main("resume", "out")[0] == 0
    assert lab.measured()[0] == 3
    lab.assert_complete("out")


def test_resume_waits_for_jobs_that_outlived_their_command(lab):
    lab.trap("wait 3")
    one_job = ("hydra/launcher=submitit_local", "hydra.launcher.cpus_per_task=4096")
    submitter = lab.start(
        *lab.sweep[:3], "output.plot=false", "sim.threads=1", *one_job, "output.dir=out"
    )
    lab.wait_for_trap()
    submitter.send_signal(signal.SIGKILL)
    submitter.wait()
    resumer = lab.start("resume", "out")
    assert any("waiting" in line for line in resumer.stdout)
    lab.trap()
    assert lab.end(resumer)[0] == 0
    assert resumer.pid not in {pid for pid, _ in lab.measurements()}
    lab.assert_complete("out")


def test_a_job_keeps_to_its_cores(lab, monkeypatch):
    asked, real = set(), simulate.run_trials

    def spy(batches, *, threads, **options):
        asked.add(threads)
        return real(batches, threads=threads, **options)

    monkeypatch.setattr(simulate, "run_trials", spy)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert lab.main("model=leak", "sim.threads=8", "output.plot=false", *IN_THIS_PROCESS)[0] == 0
    assert asked == {1}


def test_a_job_that_finds_an_edited_plugin_computes_nothing(lab, monkeypatch):
    def late_job(*arguments):
        plugin = Path("plugins/probe.py")
        plugin.write_text(plugin.read_text().replace("return mean", "return 2 * mean"))
        job.run_job(*arguments)

    monkeypatch.setattr("motiflab.execution.launch.run_job", late_job)
    status, text = lab.main(*lab.sweep, *IN_THIS_PROCESS)
    assert status == 2
    assert "has changed since the sweep began" in text
    assert lab.measured() == []


@pytest.mark.parametrize(("points", "jobs"), [(10, 1), (30_000, 100), (10**7, 1000)])
def test_a_cluster_job_gets_minutes_and_the_array_stays_within_the_limit(points, jobs):
    schedule = Schedule([Cost(points, 20, 1.0, 100)])
    launch = Launch(launcher_config(["hydra/launcher=submitit_slurm"]), plan([]))
    assert len(launch.shares(schedule, schedule.everything)) == jobs
    warned = "timeout_min" in launch.describe(schedule, schedule.everything)
    assert warned == (jobs == 1000)


@pytest.mark.parametrize(
    "overrides",
    [
        "hydra/launcher=joblib hydra.launcher.n_jobs=0",
        "hydra/launcher=submitit_slurm hydra.launcher.tasks_per_node=4",
        "hydra/launcher=submitit_local hydra.launcher.cpus_per_task=0",
    ],
)
def test_bad_launcher_keys_are_named(lab, overrides):
    status, text = lab.main(*lab.sweep, *overrides.split())
    assert status == 2
    assert overrides.split()[1] in text


def test_without_slurm_the_launcher_says_so(lab, monkeypatch):
    monkeypatch.setenv("PATH", "")
    status, text = lab.main(*lab.sweep, "hydra/launcher=submitit_slurm", "output.dir=out")
    assert status == 2
    assert "no job could start" in text
