"""Tan and Kara's cargo flows and road distances between Turkey's 81 provincial capitals."""

import numpy as np
from python_calamine import CalamineWorkbook

from hubbench.data.named import sources, store
from hubbench.problem.network import Network


def load_tr() -> Network:
    with CalamineWorkbook.from_path(store.fetch(sources.TURKEY)) as workbook:
        cities, flow, distance = (
            np.array(workbook.get_sheet_by_name(sheet).to_python(), dtype=object)
            for sheet in ("cities", "flow_original", "distance_km")
        )
    return Network(
        flow[2:, 2:],
        distance[2:, 2:],
        name="tr",
        positions=cities[1:, 2:4],
        geometry="sphere",
        labels=[_capitalised(city) for city in cities[1:, 1]],
        notes=["Distances are road kilometres; the positions are for maps."],
    )


def _capitalised(city: str) -> str:
    # Turkish has a dotted and a dotless i, which `str.lower` confuses.
    return (
        city[0]
        + city[1:].replace("I", "\N{LATIN SMALL LETTER DOTLESS I}").replace("İ", "i").lower()
    )
