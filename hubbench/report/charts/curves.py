"""Charts of lines: one value against another, shares of instances, and progress over time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import seaborn
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator, PercentFormatter

from hubbench.problem.progress import TracePoint
from hubbench.report.analysis.statistics import CLOCK_SECONDS, Curve
from hubbench.report.canvas import MUTED, shortened
from hubbench.report.charts.frame import Look, Looks, chart, key, keys_of, logarithmic

Points = Sequence[tuple[float, float]]
_MAGNITUDES = ((1e12, "trillions"), (1e9, "billions"), (1e6, "millions"))


@dataclass(frozen=True)
class Plot:
    """One panel."""

    lines: Mapping[str, Points]
    title: str = ""
    crosses: Mapping[str, Points] = field(default_factory=dict)
    """Points that stand apart from their series' line."""


def line_chart(
    plots: Sequence[Plot], looks: Looks, x: str, y: str, log: str = "", crosses: str = ""
) -> Figure:
    """x counts something. `log` names the logarithmic axes, and `crosses` what a cross means."""
    names = dict.fromkeys(name for plot in plots for name in (*plot.lines, *plot.crosses))
    keys = keys_of(list(names), looks)
    if any(points for plot in plots for points in plot.crosses.values()):
        keys.append(key(crosses, MUTED, "x", ""))
    figure, all_axes = chart(len(plots), 3.4 if len(plots) == 1 else 2.9, keys)
    for axes, plot in zip(all_axes, plots, strict=True):
        for name, points in plot.lines.items():
            _line(axes, points, looks[name])
        for name, points in plot.crosses.items():
            _line(axes, points, Look(looks[name].colour, "x", ""))
        axes.set(title=shortened(plot.title, 40), xlabel=x, ylabel=y)
        if "y" in log:
            logarithmic(axes.yaxis)
        else:
            _plain_numbers(axes, y)
        places = {at for each in (*plot.lines.values(), *plot.crosses.values()) for at, _ in each}
        if "x" in log:
            logarithmic(axes.xaxis)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=(1, 2, 5, 10)))
        if len(places) <= (5 if "x" in log else 10):
            axes.set_xticks(sorted(places))
    # One scale for all panels, so that they can be compared by eye.
    limits = [limit for axes in all_axes for limit in axes.get_ylim()]
    for axes in all_axes if len(plots) > 1 else ():
        axes.set_ylim(min(limits), max(limits))
        if "y" in log:
            logarithmic(axes.yaxis)
    return figure


def share_chart(
    curves: Mapping[str, Curve], looks: Looks, x: str, start: float, end: float
) -> Figure:
    figure, (axes,) = chart(keys=keys_of(list(curves), looks))
    for name, curve in curves.items():
        steps = [(start, 0.0), *((max(at, start), share) for at, share in curve)]
        steps.append((end, steps[-1][1]))
        marked = list(range(len(steps) - 2, 0, -1 - len(steps) // 8))
        _line(axes, steps, looks[name], drawstyle="steps-post", markevery=marked)
    axes.set(xlabel=x, ylabel="Instances solved", ylim=(-0.02, 1.02), xlim=(start / 1.1, end))
    axes.yaxis.set_major_formatter(PercentFormatter(1, symbol=" %"))
    logarithmic(axes.xaxis)
    return figure


def progress_chart(
    traces: Mapping[str, Mapping[str, Sequence[TracePoint]]], looks: Looks
) -> Figure:
    """For each instance and method; incumbents and bounds are shares above the best known."""
    names = dict.fromkeys(name for each in traces.values() for name in each)
    keys = [key(name, looks[name].colour, looks[name].marker) for name in names]
    keys += [key("incumbent", MUTED), key("lower bound", MUTED, dashes="--")]
    figure, all_axes = chart(len(traces), 2.9, keys)
    for axes, (instance, by_method) in zip(all_axes, traces.items(), strict=True):
        for name, trace in by_method.items():
            for part, dashes in ((1, "-"), (2, "--")):
                known = ((point[0], point[part]) for point in trace)
                points = [(max(t, CLOCK_SECONDS), 100 * v) for t, v in known if v is not None]
                look = Look(looks[name].colour, looks[name].marker, dashes)
                _line(axes, points, look, drawstyle="steps-post", markevery=[-1])
        axes.set(title=shortened(instance, 40), xlabel="Seconds", ylabel="% above the best known")
        axes.set_yscale("symlog", linthresh=0.1, linscale=0.7)
        axes.set_yticks([-100, -10, -1, -0.1, 0, 0.1, 1, 10, 100])
        axes.set_ylim(-130, max(130, axes.dataLim.y1))
        axes.yaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        logarithmic(axes.xaxis)
    return figure


def _line(axes: Axes, points: Points, look: Look, **style: object) -> None:
    if points:
        x, y = zip(*points, strict=True)
        style |= {"color": look.colour, "marker": look.marker, "linestyle": look.dashes}
        style |= {"markersize": 5, "markeredgecolor": look.colour, "linewidth": 1.4}
        seaborn.lineplot(x=x, y=y, estimator=None, sort=False, ax=axes, **style)


def _plain_numbers(axes: Axes, label: str) -> None:
    """A unit in the label, since a small "1e10" in the corner is easily missed."""
    top = max(map(abs, axes.get_ylim()))
    unit, word = next((each for each in _MAGNITUDES if top >= each[0]), (1, ""))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda v, _: f"{round(v / unit, 10) + 0:,.10g}"))
    axes.set_ylabel(f"{label}, in {word}" if word else label)
