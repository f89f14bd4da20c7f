"""Against a real Slurm: tests/execution/slurm.sh pytest tests/execution/test_slurm.py"""

import os
import signal
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(
    not os.environ.get("MOTIFLAB_TEST_SLURM"), reason="run it through tests/execution/slurm.sh"
)

SLURM = ("hydra/launcher=submitit_slurm", "output.dir=out")
# More jobs than the node has cores, so that some wait in the queue.
FOUR_JOBS = "hydra.sweeper.jobs=4"
POINT_BY_POINT = "from motiflab.execution import launch; launch._CLUSTER_CHUNK_SECONDS = 0"


def job_of(level, lab):
    """The Slurm job that the trap holds."""
    pid = next(pid for pid, levels in lab.measurements() if level in levels)
    variables = Path(f"/proc/{pid}/environ").read_bytes().decode().split("\0")
    found = dict(variable.partition("=")[::2] for variable in variables)
    return f"{found['SLURM_ARRAY_JOB_ID']}_{found['SLURM_ARRAY_TASK_ID']}"


def test_an_array_gives_the_same_bits(lab):
    status, text = lab.run(*lab.sweep, "record.variables=[x]", *SLURM, FOUR_JOBS)
    assert status == 0, text
    assert len({pid for pid, _ in lab.measurements()}) == 4
    lab.assert_complete("out", "record.variables=[x]")


def test_resume_gathers_after_the_submitting_shell_has_died(lab):
    lab.trap("wait 0 3")
    submitter = lab.start(*lab.sweep, *SLURM, FOUR_JOBS)
    lab.wait_for_trap()
    os.killpg(submitter.pid, signal.SIGKILL)
    submitter.wait()
    resumer = lab.start("resume", "out")
    assert any("scancel" in line for line in resumer.stdout)
    lab.trap()
    assert lab.end(resumer)[0] == 0
    assert resumer.pid not in {pid for pid, _ in lab.measurements()}
    lab.assert_complete("out")


def test_a_cancelled_job_is_reported_and_resumed_on_the_cluster(lab):
    lab.trap("wait 0")
    submitter = lab.start(*lab.sweep, *SLURM, FOUR_JOBS)
    lab.wait_for_trap()
    subprocess.run(["scancel", job_of(0, lab)], check=True)
    status, text = lab.end(submitter)
    assert status == 1, text
    assert "out/jobs" in text
    lab.trap()
    lab.measured()
    status, text = lab.run("resume", "out", SLURM[0])
    assert status == 0, text
    assert lab.measured() in ([0, 1], [0, 1, 2])
    lab.assert_complete("out")


def test_a_refused_submission_is_a_mistake_without_a_traceback(lab):
    status, text = lab.run(*lab.sweep, *SLURM, "hydra.launcher.partition=nowhere")
    assert status == 2
    assert "nowhere" in text
    assert "Traceback" not in text


def test_a_job_gets_the_cores_that_were_asked_for(lab):
    lab.trap("wait 0")
    submitter = lab.start(*lab.sweep, *SLURM, "hydra.launcher.cpus_per_task=2")
    lab.wait_for_trap()
    assert len(os.sched_getaffinity(lab.measurements()[0][0])) == 2
    lab.trap()
    assert lab.end(submitter)[0] == 0


def test_the_folder_stays_text(lab):
    folder = 'top_5%jitter %A ${x} $(touch a) it\'s "b" c\\d #e\ntouch f'
    given = folder.replace("${", "\\${")
    status, text = lab.run(*lab.sweep, SLURM[0], "hydra.sweeper.jobs=2", f"output.dir={given}")
    assert status == 0, text
    assert {path.name for path in Path().iterdir()} == {"plugins", "measured", folder}
    assert len(list(Path(folder).glob("jobs/*/*_result.pkl"))) == 2
    lab.assert_complete(folder)


def test_a_job_near_its_time_limit_stores_what_it_has(lab):
    """Slurm's own warning, which takes a minute or two to come."""
    lab.trap("crawl " + " ".join(map(str, range(200))))
    sweep = ("model=leak", "-m", "model.level=range(200)", "sim.threads=1", "output.plot=false")
    status, text = lab.run(*sweep, *SLURM, "hydra.launcher.timeout_min=2", first=POINT_BY_POINT)
    assert status == 1, text
    assert "1 job ran out of time" in text
    before = lab.measured()
    lab.trap()
    assert lab.main("resume", "out")[0] == 0
    assert before
    assert before + lab.measured() == list(range(200))
