"""Fixtures that all tests share: the folders of files that are not the project's to ship."""

import os
from pathlib import Path

import pytest

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ["HUBBENCH_OFFLINE"] = "1"
os.environ.pop("MLFLOW_TRACKING_URI", None)


def skip_outside_ci(reason):
    """CI provides everything, so there a missing thing is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def _folder(variable, content):
    value = os.environ.get(variable)
    if not value or not Path(value).is_dir():
        skip_outside_ci(f"set {variable} to a folder with {content}")
    return Path(value).resolve()


@pytest.fixture(scope="session")
def data_folder():
    return _folder("HUBBENCH_DATA", "the public data sets")


@pytest.fixture(scope="session")
def samples_folder():
    return _folder("HUBBENCH_SAMPLES", "the sample files")
