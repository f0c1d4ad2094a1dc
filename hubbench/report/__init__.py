"""Statistics, charts, maps and pages. Stored runs -> files; nothing here solves."""

from collections.abc import Sequence
from pathlib import Path

from hubbench.harness.config.experiment import Experiment
from hubbench.harness.tracking.stored_run import StoredRun

REPORT_KINDS = ("paper", "two-phase-gap", "performance", "planning", "outage", "sensitivity")


def draw_run_map(run: StoredRun, path: Path) -> None:
    """The PNG that is stored with a run."""
    from hubbench.report.maps.sheet import save_run_map

    save_run_map(run, path)


def write_report(experiment: Experiment, runs: Sequence[StoredRun], folder: Path) -> None:
    raise NotImplementedError
