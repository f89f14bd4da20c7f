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
LOCAL = "hydra/launcher=submitit_local"
RECORD = "record.variables=[x]"


@pytest.mark.parametrize("launcher", [JOBLIB, pytest.param((LOCAL,), marks=pytest.mark.posix)])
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


@pytest.mark.posix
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


@pytest.mark.posix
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
        "hydra/launcher=joblib hydra.sweeper.jobs=0",
        "hydra/launcher=joblib hydra.sweeper.jobs=some",
        "hydra/launcher=submitit_slurm hydra.launcher.tasks_per_node=4",
        "hydra/launcher=submitit_local hydra.launcher.cpus_per_task=0",
    ],
)
def test_bad_launcher_keys_are_named(lab, overrides):
    status, text = lab.main(*lab.sweep, *overrides.split())
    assert status == 2
    assert overrides.split()[1] in text


@pytest.mark.posix
def test_without_slurm_the_launcher_says_so(lab, monkeypatch):
    monkeypatch.setenv("PATH", "")
    status, text = lab.main(*lab.sweep, "hydra/launcher=submitit_slurm", "output.dir=out")
    assert status == 2
    assert "no job could start" in text


@pytest.mark.parametrize(("asked", "jobs"), [(1, 1), (7, 7), (10**9, 30)])
def test_the_number_of_jobs_can_be_set(asked, jobs):
    schedule = Schedule([Cost(30, 1, 1.0, 100)])
    launch = Launch(launcher_config([JOBLIB[0], f"hydra.sweeper.jobs={asked}"]), plan([]))
    shares = launch.shares(schedule, schedule.everything)
    assert len(shares) == jobs
    assert [point for share in shares for span in share for point in span.points] == [*range(30)]


def test_a_guess_at_that_key_is_led_to_it(lab):
    status, text = lab.main(*lab.sweep, "hydra/launcher=submitit_slurm", "hydra.launcher.n_jobs=4")
    assert status == 2
    assert "hydra.sweeper.jobs" in text


def test_without_posix_signals_submitit_is_refused(lab, monkeypatch):
    monkeypatch.delattr(signal, "pthread_sigmask", raising=False)
    status, text = lab.main(*lab.sweep, LOCAL)
    assert status == 2
    assert "hydra/launcher=joblib" in text


@pytest.mark.posix
def test_a_warned_job_stores_its_chunk_and_is_requeued_in_a_folder_full_of_syntax(lab):
    lab.trap("wait 3")
    folder = "top_5%jitter %t"
    submitter = lab.start(*lab.sweep, LOCAL, "hydra.sweeper.jobs=1", f"output.dir={folder}")
    lab.wait_for_trap()
    warned = lab.measurements()[0][0]
    os.kill(warned, signal.SIGUSR2)
    lab.trap()
    status, text = lab.end(submitter)
    assert status == 0, text
    later = lab.measurements()
    assert {level for pid, levels in later if pid == warned for level in levels} <= {3}
    assert {level for pid, levels in later if pid != warned for level in levels} == {*range(4, 10)}
    assert {path.name for path in Path().iterdir()} == {"plugins", folder, "waiting"}
    assert "Caught signal" in next(Path(folder).glob("jobs/*/*.err")).read_text()
    lab.assert_complete(folder)
