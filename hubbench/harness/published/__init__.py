"""Published results, to compare with. Nothing that solves can import this layer.

paper.csv  Alzamora, Raupp and Pizzolato, Tables 1-3 as printed, with two misprints marked
ap.csv     the source is in each row; `published_seconds` is CPLEX 12.9 on another machine
pmed.csv   Beasley, OR-Library
"""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

_PAPER = "Alzamora, Raupp & Pizzolato"


@dataclass(frozen=True)
class Published:
    objective: float
    source: str
    same_data: bool
    """Whether it is the optimum of this very instance; the paper's own data was never published."""
    hubs: tuple[str, ...] = ()
    seconds: float | None = None
    """On the authors' machine."""
    misprint: str = ""


@cache
def table(name: str) -> list[dict[str, str]]:
    text = files(__package__).joinpath(f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def published_for(config: Mapping[str, Any], choices: Mapping[str, str]) -> Published | None:
    """What was published for the problem that this resolved config's `objective` belongs to."""
    dataset, p, q = config["dataset"], config["p"], config["q"]
    restricted = any(config["hubs"].values()) or config["phase1"].get("min_flow")
    if restricted or choices["phase1"] not in ("pmedian", "none"):
        return None
    whole = choices["phase1"] == "none"
    if dataset["name"] == "pmed":
        row = _row("pmed", instance=f"pmed{dataset['number']}", p=q if whole else p)
        return Published(float(row["objective"]), "Beasley, OR-Library", True) if row else None
    if dataset["name"] == "ap" and whole and config["alpha"] == 0.75:
        row = _row("ap", n=dataset["n"], q=q)
        return _published(row, row["source"], True, row["published_seconds"]) if row else None
    brazil_2010 = dataset["name"] == "brazil" or dataset == {"name": "anac", "year": 2010}
    if not brazil_2010 or whole:
        return None
    if choices["formulation"] == "none":
        if row := _row("paper", p=p):
            seconds = float(row["phase1_seconds"])
            return Published(float(row["phase1_objective"]), _PAPER, False, seconds=seconds)
    elif (config["alpha"], config["self_flows"]) == (0.6, "drop") and (
        row := _row("paper", p=p, q=q)
    ):
        return _published(row, _PAPER, False, row["seconds"])
    return None


def _row(name: str, **wanted: object) -> dict[str, str] | None:
    matches = (row for row in table(name) if all(row[k] == str(v) for k, v in wanted.items()))
    return next(matches, None)


def _published(row: Mapping[str, str], source: str, same_data: bool, seconds: str) -> Published:
    return Published(
        float(row["objective"]),
        source,
        same_data,
        tuple(row["hubs"].split()),
        float(seconds) if seconds else None,
        row.get("misprint", ""),
    )
