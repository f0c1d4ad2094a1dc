"""One job from start to end: solve it in a child, pack what it found, and log it."""

import shutil
import tempfile
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from hubbench.harness import terminal
from hubbench.harness.config.experiment import Experiment
from hubbench.harness.config.job import Job, plan_for
from hubbench.harness.folders import work_folder
from hubbench.harness.process.child import LOG
from hubbench.harness.process.isolate import solve_in_child
from hubbench.harness.tracking import provenance
from hubbench.harness.tracking.artifacts import MAP, write_artifacts
from hubbench.harness.tracking.outbox import ARTIFACTS, Label, Outbox
from hubbench.harness.tracking.store import Store, StoreUnavailable
from hubbench.harness.tracking.stored_run import Layout, StoredRun
from hubbench.problem.errors import InputError
from hubbench.study.result import Result

_RETRY_SECONDS = 30
"""How long a store that is down is left alone."""
_stores: dict[str, Store] = {}
_down_since: dict[str, float] = {}


def current_store() -> Store:
    """One for each process, since opening one is slow."""
    store = Store()
    return _stores.setdefault(store.uri, store)


@dataclass(frozen=True)
class Runner:
    """It is sent to a launcher's processes, so it holds nothing that is open."""

    experiment: Experiment
    command: str
    rerun: bool
    draw_map: Callable[[StoredRun, Path], None]

    def run(self, job: Job) -> Result:
        parcel = work_folder("drafts") / uuid.uuid4().hex
        (parcel / ARTIFACTS).mkdir(parents=True)
        try:
            run = self._solve(job, parcel)
            write_artifacts(run, parcel / ARTIFACTS)
            self._draw(run, parcel / ARTIFACTS / MAP)
            experiment, store = self.experiment, current_store()
            label = Label(
                experiment.name, experiment.report, experiment.description, job.key, self.rerun
            )
            Outbox(store).put(parcel, label)
        finally:
            shutil.rmtree(parcel, ignore_errors=True)
        _deliver(store)
        return run.result

    def _solve(self, job: Job, parcel: Path) -> StoredRun:
        plan, load_seconds = plan_for(job.config)
        if plan.network.fingerprint != job.data_hash:
            raise InputError(
                f"the data of {plan.network.name} changed during the sweep; run it again"
            )
        started = time.time()
        with tempfile.TemporaryDirectory(dir=parcel, ignore_cleanup_errors=True) as scratch:
            result = solve_in_child(plan, Path(scratch))
            Path(scratch, LOG).replace(parcel / ARTIFACTS / LOG)
        total = load_seconds + time.time() - started
        return StoredRun(
            run_id=parcel.name,
            name=job.name,
            started=started,
            command=self.command,
            config=job.config,
            choices=job.choices,
            network_name=plan.network.name,
            network_size=len(plan.network),
            data_hash=job.data_hash,
            machine=provenance.this_machine(),
            versions={**provenance.versions(), "solver": job.solver_version},
            commit=provenance.commit(),
            result=replace(result, seconds=replace(result.seconds, load=load_seconds, total=total)),
            read_layout=lambda: Layout.of(plan.network),
        )

    def _draw(self, run: StoredRun, path: Path) -> None:
        if run.result.allocation:
            try:
                self.draw_map(run, path)
            except Exception as error:
                # A picture is not worth hours of solving.
                terminal.warn(f"the map of {run.name} could not be drawn: {error!r}")


def _deliver(store: Store) -> None:
    if time.monotonic() - _down_since.get(store.uri, -_RETRY_SECONDS) < _RETRY_SECONDS:
        return
    try:
        Outbox(store).deliver()
    except StoreUnavailable:
        _down_since[store.uri] = time.monotonic()
