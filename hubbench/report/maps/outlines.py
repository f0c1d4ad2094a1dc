"""Country outlines, offline."""

from functools import cache

import numpy as np
from countryinfo import CountryInfo

from hubbench.problem.arrays import Floats
from hubbench.problem.geometry import unit_vectors


@cache
def country_rings() -> list[Floats]:
    """The outer ring of each piece of land, as points on the unit sphere."""
    rings = {}
    for _, country in sorted(CountryInfo.all().items()):
        for feature in dict(country.get("geoJSON") or {}).get("features", ()):
            shape = feature["geometry"]
            pieces = [shape["coordinates"]] if shape["type"] == "Polygon" else shape["coordinates"]
            for outer, *_ in pieces:
                ring = np.array(outer, dtype=float)
                # A country is listed once for each of its names.
                rings[ring.tobytes()] = unit_vectors(ring[:, ::-1])
    # Largest first, so that an enclave is painted over the country around it.
    return sorted(rings.values(), key=lambda ring: -np.ptp(ring, axis=0).sum())
