"""Places for labels, so that none covers another label or a hub. All lengths are in points."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from hubbench.problem.arrays import Floats

MARKER_RADIUS = 5.0
_GAPS = np.array([0, 4, 10, 18, 28, 42, 60])
_TURNS = np.radians([0, 180, 90, 270, 45, 315, 135, 225, 22, 338, 158, 202, 68, 292, 112, 248])
_DIRECTIONS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_ALONG = np.linspace(0.1, 1, 10)[:, None, None]


def label_size(text: str, font_size: float, weight: str) -> Floats:
    width = sum(_advance(letter, weight) for letter in text)
    return np.array([width * font_size + 3, 1.15 * font_size + 2])


def place_labels(
    anchors: Floats, sizes: Sequence[Floats], frame: Floats, markers: Floats
) -> Iterator[Floats | None]:
    """The centre of each label, nearest free place first; None where there is no room."""
    centres, halves = markers, np.full(markers.shape, MARKER_RADIUS - 1)
    for anchor, size in zip(anchors, sizes, strict=True):
        half = size / 2
        sideways = np.clip(1.5 * _DIRECTIONS, -1, 1) * half
        outward = (MARKER_RADIUS + _GAPS)[:, None, None] * _DIRECTIONS
        places = (anchor + sideways + outward).reshape(-1, 2)
        inside = ((places >= half) & (places <= frame - half)).all(axis=1)
        covers = (np.abs(places[:, None] - centres) < half + halves).all(axis=2).any(axis=1)
        free = places[inside & ~covers]
        if not len(free):
            yield None
            continue
        # Rather a place whose leader line runs through no label, and through no hub further off.
        leaders = anchor + _ALONG * (np.clip(anchor, free - half, free + half) - anchor)
        apart = (np.abs(centres - anchor) > halves).any(axis=1)
        crosses = (np.abs(leaders[:, :, None] - centres[apart]) < halves[apart]).all(axis=3)
        best = free[crosses.any(axis=(0, 2)).argmin()]
        centres, halves = np.vstack([centres, best]), np.vstack([halves, half])
        yield best


@lru_cache(maxsize=4096)
def _advance(letter: str, weight: str) -> float:
    """A letter's width at size 1, measured between two bars so that a space has one too."""
    font = FontProperties(size=1, weight=weight)
    full, bars = (
        text_to_path.get_text_width_height_descent(text, font, False)[0]
        for text in (f"|{letter}|", "||")
    )
    return full - bars
