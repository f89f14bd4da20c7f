"""Every Hydra application imports this file, so motiflab itself is imported only when it sweeps."""

from dataclasses import dataclass

from hydra.core.config_store import ConfigStore
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig


class MotiflabSweeper(Sweeper):
    """Batches all points of a command into one dataset, instead of launching a job for each."""

    def __init__(self, params: dict[str, str] | None = None, jobs: int | None = None) -> None:
        """`jobs` is read from the config, which `motiflab resume` has without a sweeper."""
        self.params = params or {}

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self.hydra_context, self.config = hydra_context, config

    def sweep(self, arguments: list[str]) -> int:
        """Returns the command's exit status."""
        from motiflab.config.compose import plan

        sweep = plan([*(f"{key}={text}" for key, text in self.params.items()), *arguments])

        from motiflab.cli.running import run_command

        return run_command(sweep, launcher=self.config)


@dataclass
class MotiflabSweeperConf:
    _target_: str = f"{__name__}.{MotiflabSweeper.__name__}"
    params: dict[str, str] | None = None
    jobs: int | None = None
    """How many jobs a launcher is given. If null, as many as get some minutes each."""


ConfigStore.instance().store(
    group="hydra/sweeper", name="motiflab", node=MotiflabSweeperConf, provider="motiflab"
)
