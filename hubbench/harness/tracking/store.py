"""The MLflow store: `mlflow.db` in the working folder, or `MLFLOW_TRACKING_URI`."""

import logging
import os
import sqlite3
import tempfile
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from filelock import FileLock

from hubbench.harness.config.experiment import DEFAULT_REPORT, Experiment
from hubbench.harness.tracking import fields, local_store
from hubbench.harness.tracking.artifacts import read_run
from hubbench.harness.tracking.stored_run import StoredRun
from hubbench.problem.errors import InputError

QUIET_MLFLOW = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}
_PATIENCE = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1", "MLFLOW_HTTP_REQUEST_TIMEOUT": "20"}
"""By default MLflow would wait minutes for a server that is down."""
_KEY, _DELIVERY, _LOGGED = "hubbench.key", "hubbench.delivery", "hubbench.logged"
_ABANDONED_SECONDS = 600
_SQLITE = "sqlite:///"


class StoreUnavailable(Exception):
    """The store could not be read or written just now."""


@dataclass(frozen=True)
class Listing:
    """An experiment that the store holds."""

    experiment: Experiment
    id: str
    last_run: float


class Store:
    def __init__(self) -> None:
        uri = os.environ.get("MLFLOW_TRACKING_URI") or f"{_SQLITE}mlflow.db"
        if urlsplit(uri).scheme in ("", "file"):
            raise InputError(
                f"MLFLOW_TRACKING_URI={uri} is a folder, which MLflow no longer supports; "
                "use sqlite:///PATH/mlflow.db or a server's http(s) address"
            )
        self.database = Path(uri[len(_SQLITE) :]).resolve() if uri.startswith(_SQLITE) else None
        self.uri = f"{_SQLITE}{self.database}" if self.database else uri
        self.is_server = uri.startswith(("http://", "https://"))
        self._ids: dict[str, str] = {}

    def __str__(self) -> str:
        """Without any password in the address."""
        address = urlsplit(self.uri)
        return str(self.database or f"{address.scheme}://{address.netloc.rpartition('@')[2]}")

    def open(self, experiment: Experiment) -> str:
        """The experiment's id, once it exists and is tagged with its report."""
        if experiment.name not in self._ids:
            with self._access() as client:
                found = self._find_or_create(client, experiment.name)
                wanted = {
                    "hubbench.report": experiment.report,
                    "hubbench.about": experiment.description,
                }
                # `hubbench run` may add to a sweep's experiment, and knows nothing of its report.
                for key, value in wanted.items():
                    if key not in found.tags or (experiment.from_file and found.tags[key] != value):
                        client.set_experiment_tag(found.experiment_id, key, value)
                self._ids[experiment.name] = found.experiment_id
        return self._ids[experiment.name]

    def finished(self, experiment: Experiment, key: str) -> StoredRun | None:
        """The newest complete run with this key."""
        experiment_id = self.open(experiment)
        with self._access() as client:
            runs = self._whole(client, self._search(client, experiment_id, key))
            return self._read(runs[0]) if runs else None

    def add(
        self, experiment: Experiment, run: StoredRun, folder: Path, key: str, again: bool
    ) -> None:
        """Log a run with its files, exactly once however often this is interrupted and repeated."""
        from mlflow.entities import Metric, Param

        experiment_id, began = self.open(experiment), int(1000 * run.started)
        with self._access() as client:
            earlier = self._whole(client, self._search(client, experiment_id, key), run.run_id)
            if any(not again or each.data.tags[_DELIVERY] == run.run_id for each in earlier):
                return
            tags = fields.tags(run) | {_KEY: key, _DELIVERY: run.run_id, _LOGGED: str(time.time())}
            run_id = client.create_run(experiment_id, began, tags, run.name[:250]).info.run_id
            metrics = [Metric(name, value, began, 0) for name, value in fields.metrics(run).items()]
            metrics += [
                Metric(name, value, began + ms, ms) for name, value, ms in fields.curves(run)
            ]
            client.log_batch(run_id, metrics, [Param(*each) for each in fields.params(run).items()])
            client.log_artifacts(run_id, str(folder))
            ended = began + int(1000 * (run.result.seconds.total or 0))
            client.set_terminated(
                run_id, "FAILED" if run.result.status.is_fault else "FINISHED", ended
            )

    def listings(self) -> list[Listing]:
        """hubbench's experiments, the one with the newest run first."""
        if self.database and not self.database.exists():
            return []
        with self._access() as client:
            found = client.search_experiments(filter_string="tags.`hubbench.report` LIKE '%'")
            return sorted(
                (self._listing(client, each) for each in found), key=lambda x: -x.last_run
            )

    def runs(self, listing: Listing) -> list[StoredRun]:
        """The newest complete run for each key, oldest first."""
        with self._access() as client:
            runs = self._whole(client, self._search(client, listing.id))
        newest = {run.data.tags[_KEY]: run for run in reversed(runs)}
        with self._failures(), ThreadPoolExecutor(8 if self.is_server else 1) as pool:
            return sorted(pool.map(self._read, newest.values()), key=lambda run: run.started)

    @cached_property
    def _client(self) -> Any:
        os.environ.update(_PATIENCE | dict(os.environ) | QUIET_MLFLOW)
        from mlflow import MlflowClient

        for name in ("mlflow", "alembic", "urllib3"):
            logging.getLogger(name).setLevel(logging.ERROR)
        if self.database:
            if not self.database.exists():
                local_store.create(self.database)
            local_store.follow_move(self.database)
        return MlflowClient(self.uri)

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            module = type(error).__module__.split(".")[0]
            if module not in ("mlflow", "sqlalchemy") and not isinstance(
                error, OSError | sqlite3.Error
            ):
                raise
            reason = (
                "it does not answer" if "Max retries" in str(error) else str(error).split("\n")[0]
            )
            raise StoreUnavailable(
                f"the MLflow store at {self} cannot be used: {reason}"
            ) from error

    @contextmanager
    def _access(self) -> Iterator[Any]:
        """SQLite takes one writer, and MLflow's set-up races, so processes take turns."""
        with self._failures():
            turn: AbstractContextManager[object] = nullcontext()
            if self.database:
                turn = FileLock(f"{self.database}.lock")
            with turn:
                yield self._client

    def _find_or_create(self, client: Any, name: str) -> Any:
        from mlflow.exceptions import MlflowException

        found = client.get_experiment_by_name(name)
        if found and found.lifecycle_stage == "active":
            return found
        if found:
            # A deleted experiment blocks its name, and can be renamed only while it is restored.
            client.restore_experiment(found.experiment_id)
            client.rename_experiment(
                found.experiment_id, f"{name} (deleted, {found.experiment_id})"
            )
            client.delete_experiment(found.experiment_id)
        # This tag opens the UI on the runs table.
        tags, location = {"mlflow.experimentKind": "custom_model_development"}, None
        tags |= fields.runs_view()
        if self.database:
            tags[local_store.ARTIFACTS_TAG] = f"mlruns/{uuid.uuid4().hex[:12]}"
            location = str(self.database.parent / tags[local_store.ARTIFACTS_TAG])
        try:
            client.create_experiment(name, location, tags)
        except MlflowException as error:
            if error.error_code != "RESOURCE_ALREADY_EXISTS":
                raise
        return client.get_experiment_by_name(name)

    def _search(self, client: Any, experiment_id: str, key: str = "") -> list[Any]:
        """hubbench's runs, or those with one key; newest first."""
        condition = f"tags.`{_KEY}` = '{key}'" if key else f"tags.`{_KEY}` LIKE '%'"
        runs, token = [], None
        while True:
            page = client.search_runs([experiment_id], condition, page_token=token)
            runs += page
            if not (token := page.token):
                return runs

    def _whole(self, client: Any, runs: list[Any], delivery: str = "") -> list[Any]:
        """The complete runs. One whose logging was cut off for good is closed and deleted."""
        for run in (run for run in runs if run.info.status == "RUNNING"):
            stale = time.time() - float(run.data.tags[_LOGGED]) > _ABANDONED_SECONDS
            # A local store is logged to under the lock that this process now holds.
            if self.database or stale or run.data.tags[_DELIVERY] == delivery:
                client.set_terminated(run.info.run_id, "KILLED")
                client.delete_run(run.info.run_id)
        return [run for run in runs if run.info.status in ("FINISHED", "FAILED")]

    def _listing(self, client: Any, found: Any) -> Listing:
        newest = client.search_runs([found.experiment_id], max_results=1)
        report, about = found.tags.get("hubbench.report"), found.tags.get("hubbench.about", "")
        experiment = Experiment(found.name, report or DEFAULT_REPORT, about)
        return Listing(experiment, found.experiment_id, newest[0].info.start_time if newest else 0)

    def _read(self, run: Any) -> StoredRun:
        return read_run(run.info.run_id, partial(self._artifact, run.info))

    def _artifact(self, info: Any, name: str) -> str:
        if Path(info.artifact_uri).is_absolute():
            return Path(info.artifact_uri, name).read_text(encoding="utf-8")
        with tempfile.TemporaryDirectory() as folder:
            path = self._client.download_artifacts(info.run_id, name, folder)
            return Path(path).read_text(encoding="utf-8")
