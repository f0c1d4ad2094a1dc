"""The borders between Voronoi cells, exact on the sphere and in the plane.

The border of two sites is the part of their bisector to which no third site is nearer. Along
the bisector, `middle + t * along`, each third site rules out the values of t on one side of a
point. Unlike a triangulation, this also holds for two sites, or for sites in a row.
"""

import numpy as np

from hubbench.problem.arrays import Floats


def borders_on_sphere(sites: Floats) -> tuple[Floats, Floats]:
    """The ends of great-circle arcs, each a quarter of the circle at most."""
    sites, first, second = _pairs(sites)
    along = _unit(np.cross(first, second) + 1e-15 * np.cross(first, (0.36, 0.48, 0.8)))
    middle = _unit(np.cross(first - second, along))
    # t from -1 to 1 covers a quarter of the great circle around each of these middles.
    quarters = ((middle, along), (along, middle), (-middle, along), (-along, middle))
    parts = [_unbeaten(*each, first, second, sites, 1.0) for each in quarters]
    starts, ends = (_unit(np.concatenate(side)) for side in zip(*parts, strict=True))
    return starts, ends


def borders_in_plane(sites: Floats, reach: float) -> tuple[Floats, Floats]:
    """The ends of segments; an endless border stops `reach` from its two sites' middle."""
    centre = sites.mean(axis=0)
    sites, first, second = _pairs(sites - centre)
    along = _unit((first - second)[:, ::-1] * (1, -1))
    starts, ends = _unbeaten((first + second) / 2, along, first, second, sites, reach)
    return starts + centre, ends + centre


def _pairs(sites: Floats) -> tuple[Floats, Floats, Floats]:
    sites = np.unique(sites, axis=0)
    i, j = np.triu_indices(len(sites), 1)
    return sites, sites[i], sites[j]


def _unbeaten(
    middle: Floats, along: Floats, first: Floats, second: Floats, sites: Floats, reach: float
) -> tuple[Floats, Floats]:
    # |x - site|^2 - |x - first|^2 = 2 (offset + t * slope), which must not be negative.
    away = first[:, None] - sites
    offset = np.einsum("psd,psd->ps", away, middle[:, None] - (first[:, None] + sites) / 2)
    slope = np.einsum("psd,pd->ps", away, along)
    third = away.any(axis=2) & (second[:, None] != sites).any(axis=2)
    crossing = -offset / np.where(slope == 0, 1, slope)
    low = np.where(third & (slope > 0), crossing, -reach).max(axis=1, initial=-reach)
    high = np.where(third & (slope < 0), crossing, reach).min(axis=1, initial=reach)
    kept = (low < high) & ~(third & (slope == 0) & (offset < 0)).any(axis=1)
    return (middle + low[:, None] * along)[kept], (middle + high[:, None] * along)[kept]


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
