"""Benchmarks measure; they assert only that the answers are right."""

import pytest

from tests.conftest import data_folder  # noqa: F401

_noted = []


@pytest.fixture
def once(benchmark):
    """For work that is too long to repeat."""
    return lambda work, *arguments, **options: benchmark.pedantic(work, arguments, options)


@pytest.fixture(autouse=True)
def _note(request, benchmark):
    yield
    if benchmark.extra_info:
        _noted.append(f"{request.node.name}: {benchmark.extra_info}")


def pytest_terminal_summary(terminalreporter):
    """pytest-benchmark's table has times only."""
    for line in _noted:
        terminalreporter.write_line(line)
