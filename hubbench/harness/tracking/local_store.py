"""The SQLite file behind a local store: creating it safely, and keeping it movable."""

import shutil
import sqlite3
import uuid
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

ARTIFACTS_TAG = "hubbench.artifacts"
"""An experiment's artifact folder, relative to the database."""


def create(database: Path) -> None:
    """It appears whole or not at all. MLflow takes seconds to make one, so a copy is kept."""
    template = user_cache_path("hubbench") / f"empty-mlflow-{version('mlflow')}.db"
    draft = database.with_name(f"{database.name}.draft")
    draft.unlink(missing_ok=True)
    if template.exists():
        shutil.copyfile(template, draft)
    else:
        _build(draft)
        with suppress(OSError):
            template.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(draft, template.with_suffix(f".{uuid.uuid4().hex}")).replace(template)
    with closing(sqlite3.connect(draft)) as connection, connection:
        folder = str(database.parent / "mlruns" / "0")
        connection.execute("UPDATE experiments SET artifact_location = ?", [folder])
    draft.replace(database)


def follow_move(database: Path) -> None:
    """MLflow keeps absolute paths to artifacts. Point them at the folders beside the database."""
    with closing(sqlite3.connect(database, timeout=60)) as connection, connection:
        experiments = connection.execute(
            "SELECT experiment_id, artifact_location, value "
            "FROM experiments JOIN experiment_tags USING (experiment_id) WHERE key = ?",
            [ARTIFACTS_TAG],
        ).fetchall()
        for experiment, recorded, relative in experiments:
            here = database.parent / relative
            # Where the database was moved alone, its artifacts are still at the old place.
            if str(here) == recorded or (not here.exists() and Path(recorded).exists()):
                continue
            connection.execute(
                "UPDATE runs SET artifact_uri = ? || '/' || run_uuid || '/artifacts' "
                "WHERE experiment_id = ?",
                [str(here), experiment],
            )
            connection.execute(
                "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?",
                [str(here), experiment],
            )


def _build(path: Path) -> None:
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    SqlAlchemyStore(f"sqlite:///{path}", str(path.parent / "mlruns")).engine.dispose()
