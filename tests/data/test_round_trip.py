"""A random network, written in any layout and style, reads back the same."""

import numpy as np
import pytest

from hubbench.data import load
from tests.data import writers


@pytest.mark.parametrize("layout", writers.LAYOUTS)
def test_text_files(layout, tmp_path):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        case = writers.random_case(layout, rng)
        paths = {
            role: writers.write_text(tmp_path / f"{seed}-{role}.txt", rows, rng)
            for role, rows in case.tables.items()
        }
        writers.assert_reads_as(load("file", **paths), case)


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
@pytest.mark.parametrize("layout", [name for name in writers.LAYOUTS if name != "tntp"])
def test_workbooks_with_a_sheet_for_each_table(layout, suffix, tmp_path):
    for seed in range(2):
        case = writers.random_case(layout, np.random.default_rng(seed))
        # A spreadsheet would take this name for a formula.
        case.nodes = [node.lstrip("=") for node in case.nodes]
        sheets = {
            role: [
                [cell.lstrip("=") if isinstance(cell, str) else cell for cell in row]
                for row in rows
            ]
            for role, rows in case.tables.items()
        }
        path = writers.write_workbook(tmp_path / f"{seed}.{suffix}", sheets)
        writers.assert_reads_as(load("file", flows=path), case)


@pytest.mark.parametrize("layout", ["edges", "edges_with_distance", "matrix", "numbered_matrix"])
def test_parquet(layout, tmp_path):
    for seed in range(5):
        case = writers.random_case(layout, np.random.default_rng(seed))
        paths = {
            role: writers.write_parquet(tmp_path / f"{seed}-{role}.parquet", rows)
            for role, rows in case.tables.items()
        }
        writers.assert_reads_as(load("file", **paths), case)
