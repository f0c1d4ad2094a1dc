"""The look that all figures share, and their export with no date or random id."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

INK, MUTED, ALARM = "#222222", "#666666", "#b2182b"
PALETTE = (
    *("#0173b2", "#de8f05", "#029e73", "#cc78bc", "#d55e00"),
    *("#56b4e9", "#ca9161", "#949494"),
)
"""From seaborn's `colorblind`; spelt out since importing seaborn takes a second."""
FOOT_INCHES = 0.2
"""Every figure leaves this strip free for `stamp`."""

_WIDER_SCRIPTS = ("Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei")
_NO_DATE: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@cache
def _settings() -> dict[str, Any]:
    installed = {font.name for font in fontManager.ttflist}
    return {
        "font.family": ["sans-serif", *filter(installed.__contains__, _WIDER_SCRIPTS)],
        "font.sans-serif": ["DejaVu Sans", "Arial"],
        "font.size": 9,
        "text.color": INK,
        "text.parse_math": False,
        "axes.titlesize": 9.5,
        "axes.edgecolor": "#999999",
        "axes.linewidth": 0.6,
        "axes.axisbelow": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "grid.color": "#e6e6e6",
        "grid.linewidth": 0.6,
        "legend.frameon": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "hubbench",
        # Journals refuse Type 3 fonts.
        "pdf.fonttype": 42,
    }


@contextmanager
def house_style() -> Iterator[None]:
    """Figures are made and exported inside this, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _settings()]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def stamp(figure: Figure, notice: str) -> None:
    """Words that must travel with the figure when it is copied out of its report."""
    if notice:
        inches = figure.dpi_scale_trans
        figure.text(0.08, 0.06, notice, size=8, color=ALARM, transform=inches)


def export(figure: Figure, form: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=form, metadata=_NO_DATE[form])
    return file.getvalue()


def shortened(text: str, most: int) -> str:
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return text if len(text) <= most else f"{text[: most - 1]}…"
