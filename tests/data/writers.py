"""Writes a random network in each layout and kind of file, as its owner might."""

import csv
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubbench.problem.geometry import distances_between

NAMES = ["NA", "007", "São Paulo", "Zürich", "null", "A,B", "Coruña", "O'Hare", "1e3", "=x", "TO"]
EDGE_HEADERS = [
    ("origin", "destination", "flow"),
    ("FROM", "TO", "TRIPS"),
    ("Origem", "Destino", "Passageiros"),
    ("origen", "destino", "viajes"),
    ("source_id", "targetId", "weight"),
]
NAMED_LAYOUTS = ["edges", "headerless_edges", "edges_with_distance", "matrix", "matrix_with_totals"]
NUMBERED_LAYOUTS = ["bare", "numbered_matrix", "ijfd", "stacked", "counted_stacked", "ap", "tntp"]
LAYOUTS = NAMED_LAYOUTS + NUMBERED_LAYOUTS


@dataclass
class Case:
    nodes: list
    flow: np.ndarray
    distance: np.ndarray
    tables: dict
    """Rows of cells by role; numbers are floats."""


def random_case(layout, rng):
    size = int(rng.integers(5, 9))
    named = layout in NAMED_LAYOUTS
    nodes = list(map(str, rng.permutation(NAMES)[:size] if named else range(1, size + 1)))
    flow = rng.uniform(1, 30_000, (size, size)).round(rng.choice([0, 2]))
    flow[rng.random((size, size)) < 0.2] = 0
    flow[:, 0] += 10.5
    if rng.random() < 0.5:
        np.fill_diagonal(flow, 0)
    points = rng.uniform(-80, 80, (size, 2)).round(4)
    roads = rng.uniform(1, 3000, (size, size)).round(1) * (1 - np.eye(size))
    pairs = [(i, j) for i in rng.permutation(size) for j in rng.permutation(size)]
    header = list(EDGE_HEADERS[rng.integers(len(EDGE_HEADERS))])
    edges = [[nodes[i], nodes[j], flow[i, j]] for i, j in pairs if flow[i, j]]
    both = [[nodes[i], nodes[j], flow[i, j], roads[i, j]] for i, j in pairs]
    count = [[str(size)]]
    whole = {
        "edges_with_distance": ([[*header, "Distance (km)"], *both], roads),
        "ijfd": (both, roads),
        "stacked": (flow.tolist() + roads.tolist(), roads),
        "counted_stacked": (count + flow.tolist() + roads.tolist(), roads),
        "ap": (count + points.tolist() + flow.tolist(), distances_between(points / 1000, "plane")),
    }
    if layout in whole:
        rows, distance = whole[layout]
        return Case(nodes, flow, distance, {"flows": rows})
    flows = {
        "edges": [header, *edges],
        "headerless_edges": edges,
        "matrix": _matrix(nodes, flow, rng),
        "numbered_matrix": _matrix(nodes, flow, rng),
        "matrix_with_totals": _with_totals(_matrix(nodes, flow, rng)),
        "bare": flow.tolist(),
        "tntp": _tntp(flow),
    }[layout]
    places, distance = _places(nodes, points, roads, rng)
    return Case(nodes, flow, distance, {"flows": flows, **places})


def _matrix(nodes, values, rng):
    rows, columns = rng.permutation(len(nodes)), rng.permutation(len(nodes))
    nothing = rng.choice(["", "-", "0"])
    body = [
        [nodes[i], *(values[i, j] if values[i, j] or i != j else str(nothing) for j in columns)]
        for i in rows
    ]
    return [[str(rng.choice(["", "From/To"])), *(nodes[j] for j in columns)], *body]


def _with_totals(rows):
    values = np.array([[c if isinstance(c, float) else 0 for c in row[1:]] for row in rows[1:]])
    body = [[*row, total] for row, total in zip(rows[1:], values.sum(axis=1), strict=True)]
    return [[*rows[0], "Total"], *body, ["Total", *values.sum(axis=0), values.sum()]]


def _tntp(flow):
    rows = [[f"<NUMBER OF ZONES> {len(flow)}"], [f"<TOTAL OD FLOW> {flow.sum()}"]]
    rows.append(["<END OF METADATA>"])
    for origin, trips in enumerate(flow, 1):
        rows.append([f"Origin \t{origin}"])
        rows.append(["".join(f"  {j} :  {value};" for j, value in enumerate(trips, 1))])
    return rows


def _places(nodes, points, roads, rng):
    order = rng.permutation(len(nodes))
    kind = rng.integers(4)
    if kind == 0:
        return {"distances": _matrix(nodes, roads, rng)}, roads
    if kind == 1:
        rows = [[nodes[i], nodes[j], roads[i, j]] for i in order for j in order if i != j]
        return {"distances": [["from", "to", "km"], *rows]}, roads
    header = [["id", "Latitude", "Longitude"], ["Nome", "x", "y"]][kind - 2]
    table = [header, *([nodes[i], *points[i]] for i in order)]
    return {"nodes": table}, distances_between(points, "sphere" if kind == 2 else "plane")


def write_text(path, rows, rng, *, plain=False):
    """`plain` is UTF-8 with commas and nothing else, so that a test knows each row's number."""
    if rows[0][0].__class__ is str and rows[0][0].startswith("<"):
        path.write_text("\n".join(row[0] for row in rows))
        return path

    def pick(*choices):
        return choices[0 if plain else rng.integers(len(choices))]

    separator, comma, grouped = pick(",", ";", "\t", "|"), pick(False, True), pick(False, True)
    pad, title, blank = pick("", "", " "), pick(None, "Survey of trips"), pick(False, True)

    def text(cell):
        if isinstance(cell, float):
            cell = f"{cell:{',' if grouped else ''}.10f}".rstrip("0").rstrip(".")
            # Three decimals alone can be read in two ways, which has its own tests.
            cell += "0" if cell[-4:-3] == "." else ""
            cell = cell.translate(str.maketrans(",.", ".,")) if comma else cell
        return pad + cell + pad

    encoding = pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=separator, lineterminator=pick("\n", "\r\n", "\r"))
        writer.writerows([[title], []] if title else [])
        for row in rows:
            writer.writerows([list(map(text, row))] + [[]] * (blank and rng.random() < 0.2))
    return path


def write_workbook(path, sheets):
    with pd.ExcelWriter(path, engine="odf" if path.suffix == ".ods" else "openpyxl") as writer:
        for name, rows in sheets.items():
            width = max(map(len, rows))
            rows = [[*row, *[None] * (width - len(row))] for row in rows]
            pd.DataFrame(rows, dtype=object).to_excel(
                writer, sheet_name=name, header=False, index=False
            )
    return path


def write_parquet(path, rows):
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    for column in frame.columns[1:]:
        if any(isinstance(cell, float) for cell in frame[column]):
            frame[column] = pd.to_numeric(frame[column], errors="coerce")
    frame.to_parquet(path)
    return path


def assert_reads_as(network, case):
    assert sorted(network.nodes) == sorted(case.nodes)
    order = np.ix_(*[[network.nodes.index(node) for node in case.nodes]] * 2)
    np.testing.assert_allclose(network.flow[order], case.flow, rtol=1e-12)
    np.testing.assert_allclose(network.distance[order], case.distance, rtol=1e-9)
