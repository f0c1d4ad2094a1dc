"""What a sweep costs beyond its solves, with few and with many runs in the store."""

import itertools
from pathlib import Path

import pytest

from hubbench.cli import main
from hubbench.harness.runner import current_store

RUNS = 20


@pytest.mark.benchmark(group=f"a sweep of {RUNS} runs")
@pytest.mark.parametrize("stored", [100, 2000])
def test_a_sweep(benchmark, tmp_path, monkeypatch, stored):
    monkeypatch.chdir(tmp_path)
    assert main(["run"]) == 0
    store = current_store()
    [listing] = store.listings()
    [run] = store.runs(listing)
    [artifacts] = Path("mlruns").glob("*/*/artifacts")
    for number in range(stored - 1):
        store.add(listing.experiment, run, artifacts, f"key{number}", again=False)

    firsts = itertools.count(1, RUNS)

    def sweep():
        first = next(firsts)
        return main(["run", "-m", f"seed=range({first},{first + RUNS})"])

    assert benchmark.pedantic(sweep, rounds=2) == 0
    assert len(store.runs(listing)) > stored
    if benchmark.stats:
        benchmark.extra_info["seconds_a_run"] = round(benchmark.stats.stats.median / RUNS, 3)
