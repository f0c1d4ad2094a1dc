"""A figure of one or more scenes of a network, with a key.

Panels are placed by arithmetic: a layout engine would draw everything twice.
"""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hubbench.harness.tracking.stored_run import StoredRun
from hubbench.report.analysis.identity import estimate_notice, status_of
from hubbench.report.canvas import FOOT_INCHES, MUTED, PALETTE, house_style, shortened, stamp
from hubbench.report.maps.panel import SYMBOLS, Panel
from hubbench.report.maps.scene import Scene
from hubbench.report.maps.views import views_of

_MARGIN, _TITLE, _KEY = 0.08, 0.28, 0.28
"""Inches."""
_ONE_PANEL, _PAGE = 7.2, 9.6
_LETTERS_PER_INCH = 13
_HUB_COLOURS = (*PALETTE[:6], "#5d3a9b")
"""They show as thin lines on white."""


def draw_scenes(scenes: Sequence[Scene], usual_hubs: Sequence[str] = ()) -> Figure:
    """Side by side in the same view; with a close-up, one scene a row."""
    layout = scenes[0].layout
    hubs = list(dict.fromkeys(hub for scene in scenes for hub in scene.hubs))
    colours = _colours(hubs, usual_hubs)
    views = views_of(layout, [layout.nodes.index(hub) for hub in hubs])
    rows = [[(scene, view) for view in views] for scene in scenes]
    if len(views) == 1:
        rows = [[row[0] for row in rows]]
    width = _ONE_PANEL if len(rows[0]) == 1 and views[0].aspect > 0.55 else _PAGE
    height = (width - _MARGIN * (len(rows[0]) + 1)) / sum(1 / view.aspect for _, view in rows[0])
    total = len(rows) * (height + _TITLE) + _KEY + FOOT_INCHES
    figure, used = Figure((width, total), dpi=110), set()
    for number, row in enumerate(rows, 1):
        left, bottom = _MARGIN, total - number * (height + _TITLE)
        for scene, view in row:
            span = height / view.aspect
            axes = figure.add_axes((left / width, bottom / total, span / width, height / total))
            panel = Panel(axes, view, scene, colours)
            panel.draw()
            if view is views[-1]:
                panel.label()
            else:
                panel.outline(views[-1])
            title = scene.title if view is views[0] else "Close-up of the hubs"
            title = shortened(title, int(span * _LETTERS_PER_INCH))
            figure.text(left / width, (bottom + height + 0.07) / total, title, size=9.5)
            used |= panel.symbols_used
            left += span + _MARGIN
    _add_key(figure, used)
    if layout.fitted:
        figure.text(0.99, 0.06 / total, "A diagram laid out from distances", ha="right", size=8)
    return figure


def save_run_map(run: StoredRun, path: Path) -> None:
    with house_style():
        figure = draw_scenes([Scene.of(run, f"{status_of(run).capitalize()}: {run.name}")])
        stamp(figure, estimate_notice([run]))
        FigureCanvasAgg(figure).print_png(path, pil_kwargs={"compress_level": 2})


def _colours(hubs: Sequence[str], usual_hubs: Sequence[str]) -> dict[str, str]:
    """A usual hub has one colour in all maps of a report; other hubs take what is left."""
    kept = {h: colour for h, colour in zip(usual_hubs, _HUB_COLOURS, strict=False) if h in hubs}
    taken = list(kept.values())
    left = sorted(_HUB_COLOURS[::-1] if kept else _HUB_COLOURS, key=taken.__contains__)
    return kept | dict(zip((hub for hub in hubs if hub not in kept), cycle(left)))


def _add_key(figure: Figure, used: set[str]) -> None:
    plain: dict[str, Any] = {"color": MUTED, "markersize": 3.2}
    handles = [Line2D([], [], label=k, **plain | SYMBOLS[k]) for k in SYMBOLS if k in used]
    figure.legend(
        handles=handles,
        loc="lower left",
        bbox_to_anchor=(0, FOOT_INCHES / figure.get_figheight()),
        ncols=len(handles),
        fontsize=8,
        borderaxespad=0.1,
        handletextpad=0.4,
    )
