"""A damaged file gives a clear error: never another exception, never another network."""

import contextlib
import re

import numpy as np
import pytest

from hubbench.data import load
from hubbench.problem.errors import InputError
from tests.data import writers

TABLES = [layout for layout in writers.LAYOUTS if layout != "tntp"]


def write_all(case, folder, rng, **style):
    return {
        role: writers.write_text(folder / f"{role}.csv", rows, rng, **style)
        for role, rows in case.tables.items()
    }


def pick_number(case, rng):
    """The role, row and column of a random number."""
    role = rng.choice(list(case.tables))
    cells = [
        (i, j)
        for i, row in enumerate(case.tables[role])
        for j, cell in enumerate(row)
        if isinstance(cell, float)
    ]
    return role, *cells[rng.integers(len(cells))]


@pytest.mark.parametrize("layout", TABLES)
def test_a_bad_value_is_named_by_file_and_row(layout, tmp_path):
    for seed in range(14):
        rng = np.random.default_rng(seed)
        case = writers.random_case(layout, rng)
        role, row, column = pick_number(case, rng)
        is_coordinate = role == "nodes" or len(case.tables[role][row]) == 2
        bad = ["twelve", "inf", "1e999", "#REF!", "1.2.3", "12 kg", *["-4"] * (not is_coordinate)]
        case.tables[role][row][column] = bad[seed % len(bad)]
        with pytest.raises(InputError, match=rf"{role}\.csv, row {row + 1}\b"):
            load("file", **write_all(case, tmp_path, rng, plain=True))


@pytest.mark.parametrize("layout", TABLES)
def test_a_row_with_a_cell_too_few_or_too_many_is_named(layout, tmp_path):
    for seed in range(14):
        rng = np.random.default_rng(seed)
        case = writers.random_case(layout, rng)
        role, row, column = pick_number(case, rng)
        case.tables[role][row][column : column + 1] = [7.0, 7.0] if seed % 2 else []
        with pytest.raises(InputError, match=rf"{role}\.csv, row {row + 1}\b"):
            load("file", **write_all(case, tmp_path, rng, plain=True))


@pytest.mark.parametrize("layout", writers.LAYOUTS)
def test_scrambled_text_raises_nothing_but_input_errors(layout, tmp_path):
    refused = 0
    for seed in range(25):
        rng = np.random.default_rng(seed)
        paths = write_all(writers.random_case(layout, rng), tmp_path, rng)
        scramble(paths[rng.choice(list(paths))], rng)
        try:
            load("file", **paths)
        except InputError as error:
            assert re.search(r"\w+\.csv|dataset\.", str(error)) and len(str(error)) < 1500
            refused += 1
    assert refused > 5


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "parquet"])
def test_damaged_binary_files_raise_nothing_but_input_errors(suffix, tmp_path):
    rows = writers.random_case("edges_with_distance", np.random.default_rng(0)).tables["flows"]
    path = tmp_path / f"flows.{suffix}"
    if suffix == "parquet":
        whole = writers.write_parquet(path, rows).read_bytes()
    else:
        whole = writers.write_workbook(path, {"flows": rows}).read_bytes()
    for seed in range(20):
        path.write_bytes(whole)
        scramble(path, np.random.default_rng(seed))
        with contextlib.suppress(InputError):
            load("file", flows=path)
    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match="is not a readable"):
        load("file", flows=path)


def scramble(path, rng):
    content = path.read_bytes()
    for _ in range(rng.integers(1, 4)):
        start = rng.integers(len(content) + 1)
        length = rng.choice([0, 1, 5, 40, len(content)])
        noise = [b"", b"", b'"', b"\n", b",", b";;", b"\t", b" ", b"-", b"9" * 30, rng.bytes(3)]
        content = content[:start] + noise[rng.integers(len(noise))] + content[start + length :]
    path.write_bytes(content)
