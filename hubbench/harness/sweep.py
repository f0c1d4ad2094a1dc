"""A sweep: compose every job, skip those that are stored, launch the rest."""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hubbench.harness import terminal
from hubbench.harness.config.composer import Composer, choices_in, plain
from hubbench.harness.config.job import Job, forget_networks
from hubbench.harness.launch import launch
from hubbench.harness.runner import Runner, current_store
from hubbench.harness.tracking.outbox import Outbox
from hubbench.harness.tracking.store import StoreUnavailable
from hubbench.problem.errors import InputError
from hubbench.study.result import Result


@dataclass
class Sweep:
    """What became of every job."""

    results: list[tuple[Job, Result]] = field(default_factory=list)
    refused: list[tuple[Sequence[str], InputError]] = field(default_factory=list)
    logged: bool = True

    @property
    def exit_code(self) -> int:
        if any(result.status.is_fault for _, result in self.results):
            return 1
        return 2 if self.refused else 0


def run_sweep(runner: Runner, words: Sequence[str], multirun: bool) -> Sweep:
    # A user's own formulation or backend lies in the working folder.
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    forget_networks()
    composer, sweep = Composer(runner.experiment), Sweep()
    grid = composer.expand(words)
    if len(grid) > 1 and not multirun:
        raise InputError(
            f"these values make {len(grid)} runs: add -m to run them all, or write a list in "
            "brackets, such as hubs.required=[A,B]"
        )
    jobs = _jobs(composer, grid, sweep)
    if not jobs:
        return sweep
    results = {} if runner.rerun else _stored(runner, jobs)
    if results:
        terminal.say(
            f"{len(results)} of {len(jobs)} runs are stored already; --rerun repeats them."
        )
    missing = [job for job in jobs if job.key not in results]
    for job, ended in zip(missing, launch(missing, runner, composer), strict=True):
        if isinstance(ended, InputError):
            sweep.refused.append((job.overrides, ended))
        else:
            results[job.key] = ended
    sweep.results = [(job, results[job.key]) for job in jobs if job.key in results]
    for job, result in sweep.results:
        if out := _out(job):
            out.write_text(result.to_json() + "\n", encoding="utf-8")
    sweep.logged = _deliver_rest()
    return sweep


def _jobs(composer: Composer, grid: list[list[str]], sweep: Sweep) -> list[Job]:
    jobs: dict[str, Job] = {}
    for overrides in terminal.counted(grid, "Checking the jobs"):
        try:
            config = composer.compose(overrides)
            job = Job.of(plain(config), choices_in(config.hydra), overrides)
            _check_writable(_out(job))
        except InputError as error:
            sweep.refused.append((overrides, error))
        else:
            jobs.setdefault(job.key, job)
    for out, count in Counter(filter(None, map(_out, jobs.values()))).items():
        if count > 1:
            raise InputError(
                f"{count} runs would overwrite each other in {out}; name the file after a "
                "swept key, such as 'out=result-${q}.json'"
            )
    return list(jobs.values())


def _out(job: Job) -> Path | None:
    return None if job.config.get("out") is None else Path(str(job.config["out"]))


def _check_writable(out: Path | None) -> None:
    if out is None:
        return
    try:
        existed = out.exists()
        out.parent.mkdir(parents=True, exist_ok=True)
        out.open("a").close()
        if not existed:
            out.unlink()
    except OSError as error:
        raise InputError(f"out={out} cannot be written: {error.strerror}") from None


def _stored(runner: Runner, jobs: Sequence[Job]) -> dict[str, Result]:
    store = current_store()
    outbox, found = Outbox(store), {}
    try:
        store.open(runner.experiment)
        outbox.deliver()
        for job in terminal.counted(jobs, "Looking for stored runs"):
            found[job.key] = store.finished(runner.experiment, job.key)
    except StoreUnavailable as error:
        terminal.warn(f"{error}. Going on without knowing which runs it has.")
        found |= outbox.waiting(runner.experiment.name)
    return {job.key: run.result for job in jobs if (run := found.get(job.key))}


def _deliver_rest() -> bool:
    try:
        Outbox(current_store()).deliver()
    except StoreUnavailable as error:
        terminal.warn(
            f"{error}. The results are kept in .hubbench/outbox; the next run, sweep or report "
            "in this folder logs them."
        )
        return False
    return True
