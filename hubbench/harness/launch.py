"""Runs jobs one after another, or hands them to the Hydra launcher that the config names."""

import math
import sys
import uuid
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass

from hydra._internal.callbacks import Callbacks
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig, open_dict

from hubbench.harness import terminal
from hubbench.harness.config.composer import Composer
from hubbench.harness.config.job import Job
from hubbench.harness.folders import work_folder
from hubbench.harness.process.reaper import no_survivors
from hubbench.harness.runner import Runner
from hubbench.harness.tracking.provenance import usable_cores
from hubbench.problem.errors import InputError
from hubbench.study.result import Result

Ended = Result | InputError


class LaunchFailed(Exception):
    """The launcher lost jobs. Those that had finished are stored."""


@dataclass(frozen=True)
class _Task:
    runner: Runner
    jobs: Sequence[Job]
    import_path: Sequence[str]

    def run(self, number: int) -> Ended:
        job = self.jobs[number]
        try:
            with terminal.working_on(number, len(self.jobs), job.name):
                result = self.runner.run(job)
        except InputError as error:
            return error
        terminal.show_progress(number, len(self.jobs), job.name, result)
        return result

    def __call__(self, _: DictConfig) -> Ended:
        sys.path += [folder for folder in self.import_path if folder not in sys.path]
        return self.run(HydraConfig.get().job.num)


def launch(jobs: Sequence[Job], runner: Runner, composer: Composer) -> list[Ended]:
    if not jobs:
        return []
    task, config = _Task(runner, jobs, sys.path), composer.compose(jobs[0].overrides)
    kind = config.hydra.launcher._target_.rpartition(".")[2]
    threads = max(job.config["threads"] for job in jobs)
    at_once = _jobs_at_once(kind, config.hydra.launcher, len(jobs), threads)
    if kind != "SlurmLauncher" and at_once * threads > usable_cores():
        terminal.warn(
            f"{at_once} jobs at once times {threads} threads exceeds the {usable_cores()} cores, "
            "so the timings will be too long"
        )
    if kind == "BasicLauncher":
        return [task.run(number) for number in range(len(jobs))]

    with open_dict(config):
        config.hydra.sweep.dir = str(work_folder("launches") / uuid.uuid4().hex[:12])
        config.hydra.overrides.hydra.append(f"hydra.sweep.dir='{config.hydra.sweep.dir}'")
        _fit_launcher(kind, config.hydra.launcher, jobs, at_once)
    HydraConfig.instance().set_config(config)
    context = HydraContext(composer.loader, Callbacks(config))
    launcher = Plugins.instance().instantiate_launcher(context, task, config)
    overrides = [composer.layered(_task_overrides(job)) for job in jobs]
    # submitit's local launcher starts all that it is given at once.
    batch = at_once if kind == "LocalLauncher" else len(jobs)
    terminal.say(f"Launching {len(jobs)} jobs through {kind}.")
    ended: list[Ended] = []
    # Jobs on a cluster are meant to outlive the command that submitted them.
    with nullcontext() if kind == "SlurmLauncher" else no_survivors():
        try:
            for first in range(0, len(jobs), batch):
                returns = launcher.launch(overrides[first : first + batch], first)
                ended += [each.return_value for each in returns]
        except Exception as error:
            reason = str(error).strip().split("\n")[0]
            raise LaunchFailed(f"{kind} failed: {type(error).__name__}: {reason}") from error
    return ended


def _task_overrides(job: Job) -> list[str]:
    """The launcher adds Hydra's own overrides itself."""
    return [word for word in job.overrides if not word.lstrip("+~").startswith("hydra")]


def _jobs_at_once(kind: str, settings: DictConfig, count: int, threads: int) -> int:
    if kind == "BasicLauncher":
        return 1
    wanted = settings.get("n_jobs", -1)
    return min(count, wanted if wanted > 0 else max(1, usable_cores() // threads + 1 + wanted))


def _fit_launcher(kind: str, settings: DictConfig, jobs: Sequence[Job], at_once: int) -> None:
    """Let the launcher's defaults follow the jobs' own limits."""
    if kind == "JoblibLauncher":
        settings.n_jobs = at_once
    if "timeout_min" in settings:
        longest = max(job.config["time_limit"] or 0 for job in jobs)
        settings.timeout_min = max(settings.timeout_min, math.ceil(1.02 * longest / 60) + 5)
        settings.cpus_per_task = settings.cpus_per_task or max(j.config["threads"] for j in jobs)
