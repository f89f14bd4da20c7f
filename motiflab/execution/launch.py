"""Hands a sweep's missing points to one of Hydra's launchers, minutes of work to a job."""

import copy
import json
import logging
import math
import signal
import time
import uuid
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Thread
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf, flag_override

from motiflab import registry
from motiflab.config.links import escape
from motiflab.errors import UserError, counted
from motiflab.execution import schedule as scheduling
from motiflab.execution.cores import usable_cores
from motiflab.execution.identity import plugins_used
from motiflab.execution.job import OUT_OF_TIME, run_job
from motiflab.execution.jobs import SLURM_MARK, in_slurm_queue, running, watch, worth_waiting
from motiflab.execution.logs import link_logs, unlink_logs
from motiflab.execution.schedule import Schedule
from motiflab.execution.store import Store
from motiflab.execution.terminal import Terminal, in_time
from motiflab.results.chunks import Span
from motiflab.results.writing import atomically, writing
from motiflab.sweep.plan import Sweep

JOB_SECONDS = 300.0
MOST_JOBS = 1000
"""Slurm's default MaxArraySize is 1001."""
# Of the time limit, this much is planned as work, and at most this much follows the warning.
_SHARE_OF_TIME_LIMIT = 0.25
# Thousands of jobs must not flood a shared file system with small files.
_CLUSTER_CHUNK_SECONDS = 30.0
_LEAVE_LOGGING_ALONE = {"root": None}
_LOCAL_WARNING_SECONDS = 30
# From Slurm 22.05 on, srun does not take the number from the job that it runs in.
_ALL_THE_JOBS_CORES = 'export SRUN_CPUS_PER_TASK="$SLURM_CPUS_PER_TASK"'


class Launch:
    """The launcher of a composed config. One that is not known is taken for a cluster's."""

    def __init__(self, config: DictConfig, sweep: Sweep) -> None:
        _check(config.hydra.launcher, sweep)
        self._config = config
        options, threads = config.hydra.launcher, sweep.threads
        self._kind = options._target_.rpartition(".")[2]
        self._by_submitit = self._kind in ("LocalLauncher", "SlurmLauncher")
        if self._by_submitit and not hasattr(signal, "pthread_sigmask"):
            raise UserError(
                "hydra/launcher: submitit needs signals that Windows lacks. Use "
                "hydra/launcher=joblib here, or give the command on the cluster."
            )
        self._jobs = config.hydra.sweeper.get("jobs")
        if self._jobs is not None and self._jobs < 1:
            raise UserError(f"hydra.sweeper.jobs={self._jobs}: give at least 1.")
        self._time_limit = 60.0 * (options.get("timeout_min") or math.inf)
        warning = options.get("signal_delay_s", _LOCAL_WARNING_SECONDS)
        self._warning = int(min(warning, self._time_limit * _SHARE_OF_TIME_LIMIT))
        """How many seconds before its limit a job is warned."""
        cores, given = usable_cores(), options.get("cpus_per_task")
        self._at_once: int | None = None
        """How many jobs this machine runs side by side; None on a cluster."""
        if self._kind == "JoblibLauncher":
            workers = options.n_jobs
            self._at_once = workers if workers > 0 else max(cores + 1 + workers, 1)
            given = max(cores // self._at_once, 1)
        elif self._kind == "LocalLauncher":
            given = given or threads or 1
            self._at_once = max(cores // given, 1)
        self._threads = min(filter(None, (given, threads)), default=None)
        """None for whatever the job is given."""

    def shares(self, schedule: Schedule, spans: list[Span]) -> list[list[Span]]:
        if self._jobs:
            return schedule.share(spans, min(self._jobs, schedule.runs(spans)))
        each = min(JOB_SECONDS, self._time_limit * _SHARE_OF_TIME_LIMIT)
        side_by_side = self._at_once or 1
        rounds = math.ceil(self._seconds(schedule, spans) / each / side_by_side)
        return schedule.share(spans, min(max(rounds, 1) * side_by_side, MOST_JOBS))

    def describe(self, schedule: Schedule, spans: list[Span]) -> str:
        shares = self.shares(schedule, spans)
        longest = max(self._seconds(schedule, share) for share in shares)
        text = f"{counted(len(shares), 'job')} of roughly {in_time(longest)}"
        if longest > self._time_limit / 2:
            text += "; raise hydra.launcher.timeout_min or hydra.sweeper.jobs, to be safe"
        return text

    def run(self, store: Store, terminal: Terminal) -> list[str]:
        """Returns, once no job is at work any more, what the launcher and the jobs raised."""
        missing, slurm = store.missing(), self._kind == "SlurmLauncher"
        shares = self.shares(store.schedule, missing)
        terminal.row("jobs", self.describe(store.schedule, missing))
        ticket = self._write_ticket(store, shares)
        if slurm:
            with writing(store.chunks):
                (store.chunks / SLURM_MARK).touch()
        errors: list[BaseException] = []
        launcher = self._set_up(store, ticket)
        # The wait is ours: a launcher gives up at the first dead job, or never notices it.
        thread = Thread(
            target=self._launch, args=(ticket, launcher, len(shares), errors), daemon=True
        )
        queued = False

        def busy() -> bool:
            nonlocal queued
            if (arrays := in_slurm_queue(store)) and not queued:
                queued = True
                terminal.row("slurm", f"job {', '.join(arrays)}; it goes on if this command ends")
            if queued and arrays is not None:
                return bool(arrays and worth_waiting(store))
            return thread.is_alive() or running(store.chunks)

        thread.start()
        try:
            watch(store, terminal, busy)
        except KeyboardInterrupt:
            if self._at_once:
                _withdraw(ticket)
            elif arrays := in_slurm_queue(store):
                terminal.warn(f"\nThe jobs go on. To end them: scancel {' '.join(arrays)}")
            raise
        unlink_logs(store.folder)
        with suppress(OSError):
            store.folder.logs.rmdir()
        causes = list(dict.fromkeys(map(_cause, errors)))
        if causes and not queued and not _any_started(ticket):
            if not store.runs():
                store.folder.discard_work()
            raise UserError(
                f"hydra/launcher: no job could start. {causes[0]}\n"
                "Check the hydra.launcher keys, or run without a launcher."
            )
        trouble = [f"A job ended early. {cause}" for cause in causes[:3]]
        if late := len(list(ticket.parent.glob(f"{ticket.stem}-*{OUT_OF_TIME}"))):
            trouble.append(
                f"{counted(late, 'job')} ran out of time, and stored what was done. "
                "Raise hydra.launcher.timeout_min or hydra.sweeper.jobs."
            )
        if store.unexplained() and store.folder.logs.exists():
            trouble.append(f"Not every job finished. Their logs are in {store.folder.logs}")
        return trouble

    def _seconds(self, schedule: Schedule, spans: list[Span]) -> float:
        return schedule.seconds(spans) / (self._threads or 1)

    def _write_ticket(self, store: Store, shares: list[list[Span]]) -> Path:
        ticket = store.chunks.absolute() / f"{uuid.uuid4().hex[:8]}.ticket"
        seconds = scheduling.CHUNK_SECONDS if self._at_once else _CLUSTER_CHUNK_SECONDS
        # The other half is for storing, and for submitit to requeue the job.
        grace = self._warning / 2
        order = {
            "directory": str(Path.cwd()),
            "threads": self._threads,
            # So that within the grace a chunk ends, or a long run saves its state.
            "chunk_seconds": min(seconds, grace / 2) if self._by_submitit else seconds,
            "warning": _warning_signal() if self._by_submitit else None,
            "grace": grace,
            "shares": [[[x and (x.start, x.stop) for x in span] for span in s] for s in shares],
        }
        with atomically(ticket) as partial_ticket:
            partial_ticket.write_text(json.dumps(order))
        return ticket

    def _set_up(self, store: Store, ticket: Path) -> Any:
        config = copy.deepcopy(self._config)
        hydra = config.hydra
        with flag_override(hydra, "readonly", False):
            logs = link_logs(store.folder) if self._by_submitit else store.folder.logs.resolve()
            hydra.sweep.dir = escape(str(logs))
            hydra.sweep.subdir, hydra.output_subdir, hydra.job.chdir = ".", None, False
            hydra.hydra_logging = hydra.job_logging = _LEAVE_LOGGING_ALONE
            if self._kind == "SlurmLauncher":
                self._fit_to_slurm(hydra.launcher)
            # submitit's default would hide the logs in a dot folder.
            if hydra.launcher.get("submitit_folder") == f"{hydra.sweep.dir}/.submitit/%j":
                hydra.launcher.submitit_folder = "${hydra.sweep.dir}/%j"
        # They would list every job, and complain of a cluster without accounting at every look.
        logging.getLogger("submitit").addFilter(_is_error)
        logging.getLogger("hydra_plugins").setLevel(logging.WARNING)
        loader: Any = _JobConfigs()
        return Plugins.instance().instantiate_launcher(
            hydra_context=HydraContext(loader, Callbacks(config)),
            task_function=partial(run_job, store.folder.absolute(), ticket),
            config=config,
        )

    def _fit_to_slurm(self, options: DictConfig) -> None:
        options.signal_delay_s = self._warning
        options.cpus_per_task = options.cpus_per_task or self._threads
        others = {str(key).replace("-", "_") for key in options.additional_parameters}
        if options.cpus_per_task or "cpus_per_task" in others:
            options.setup = options.setup or []
            options.setup.insert(0, _ALL_THE_JOBS_CORES)

    def _launch(self, ticket: Path, launcher: Any, jobs: int, errors: list[BaseException]) -> None:
        if self._kind == "LocalLauncher":
            # Inherited, this spares a traceback from each job. They end when the ticket goes.
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        # submitit's local executor starts all that it is given at once.
        step = self._at_once if self._kind == "LocalLauncher" and self._at_once else jobs
        for first in range(0, jobs, step):
            overrides = [[f"job={job}"] for job in range(first, min(first + step, jobs))]
            try:
                for returned in launcher.launch(overrides, initial_job_idx=first):
                    returned.return_value  # noqa: B018 (raises what the job raised)
            except BaseException as error:
                errors.append(error)
                if not _any_started(ticket):
                    return


class _JobConfigs:
    """Stands in for Hydra's config loader: a job's config is its number, so nothing is composed."""

    def load_sweep_config(self, master: DictConfig, overrides: list[str]) -> DictConfig:
        config = copy.deepcopy(master)
        OmegaConf.set_readonly(config, False)
        OmegaConf.set_readonly(config.hydra, False)
        OmegaConf.update(config, "job", int(overrides[0].partition("=")[2]), force_add=True)
        return config


def _warning_signal() -> str:
    from submitit import JobEnvironment

    return f"SIG{JobEnvironment.USR_SIG}"


def _withdraw(ticket: Path) -> None:
    """Windows cannot delete it during the moment for which a starting job reads it."""
    for _ in range(20):
        with suppress(PermissionError):
            ticket.unlink(missing_ok=True)
            return
        time.sleep(0.1)


def _any_started(ticket: Path) -> bool:
    return any(ticket.parent.glob(f"{ticket.stem}-*.started"))


def _is_error(record: logging.LogRecord) -> bool:
    return record.levelno >= logging.ERROR


def _check(options: DictConfig, sweep: Sweep) -> None:
    for key in ("nodes", "tasks_per_node"):
        if options.get(key, 1) != 1:
            raise UserError(
                f"hydra.launcher.{key}={options[key]}: a job is one process, and the sweep is "
                "spread over many jobs. Give hydra.launcher.cpus_per_task instead."
            )
    for key in ("cpus_per_task", "timeout_min", "array_parallelism"):
        if options.get(key) is not None and options[key] < 1:
            raise UserError(f"hydra.launcher.{key}={options[key]}: give at least 1.")
    if options.get("n_jobs") == 0:
        raise UserError("hydra.launcher.n_jobs=0: give at least 1, or -1 for every core.")
    for kind, name in plugins_used(sweep):
        if registry.origin(kind, name) == "this Python session":
            raise UserError(
                f"hydra/launcher: jobs cannot find the {kind} '{name}', which is defined in this "
                "Python session. Move it to a file in ./plugins."
            )


def _cause(error: BaseException) -> str:
    """Without the traceback that a launcher may have pasted in."""
    if isinstance(error, UserError):
        return str(error)
    lines = [line.strip() for line in str(error).splitlines() if line.strip(" -")]
    return f"{type(error).__name__}: {' '.join(lines[:2])}"
