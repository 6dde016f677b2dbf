"""Memberships and distances against what was swept: lines for one parameter, shades for two."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from fuzzytp.report.compose.sweep import PARAMETER_DIGITS, best_run
from fuzzytp.report.plots.canvas import GREY, RED, Panel, label, legend, series, star
from fuzzytp.report.plots.shaded import Scale, Side, shade
from fuzzytp.results import Result, Run, Sweep
from fuzzytp.words import number

MOST_MARKERS = 30
Measure = Callable[[Result], float | None]


def panels(sweep: Sweep) -> list[Panel]:
    if not (best := best_run(sweep)):
        return []
    varied = [name for name in best.parameters if len(_levels(sweep.runs, name)) > 1]
    # Beyond two parameters, the picture is the slice through the best point.
    held = {name: best.parameters[name] for name in varied[2:]}
    runs = [run for run in sweep.runs if held.items() <= run.parameters.items()]
    if len(varied) > 1:
        where = "".join(f", {name} {number(value)}" for name, value in held.items())
        return _grid_panels(runs, best, varied[:2], where)
    parameter = next(iter(varied or best.parameters))
    return _line_panels(sorted(runs, key=lambda run: run.parameters[parameter]), best, parameter)


def _levels(runs: Sequence[Run], parameter: str) -> list[float]:
    return sorted({run.parameters[parameter] for run in runs})


def _measure(field: str, objective: str | None = None, aggregate: str | None = None) -> Measure:
    """A field of the result or of one objective; of the winner, or of one aggregate."""

    def measure(result: Result) -> float | None:
        result = next((r for r in result.alternatives if r.aggregate == aggregate), result)
        value = getattr(result.objectives.get(objective) if objective else result, field, None)
        # An axis would zoom in on the solver's noise, if nothing else varied.
        return (
            None if value is None else float(f"{value:.8g}" if field == "value" else f"{value:.8f}")
        )

    return measure


def _distances(result: Result) -> dict[str, Measure]:
    aggregates = [each.aggregate for each in result.alternatives or (result,)]
    return {name or "all stages": _measure("distance", None, name) for name in aggregates}


def _has_memberships(result: Result) -> bool:
    return len(result.objectives) > 1 and not result.stages


def _line_panels(runs: list[Run], best: Run, parameter: str) -> list[Panel]:
    result, draw, drawn = best.result, partial(_lines, runs, parameter), []
    if _has_memberships(result):
        for aggregate in _distances(result):
            lines = {name: _measure("membership", name, aggregate) for name in result.objectives}
            drawn.append(
                Panel(f"Memberships, {aggregate}", partial(draw, lines, "membership", None))
            )
    else:
        starred = best if len(result.objectives) == 1 else None
        for name in result.objectives:
            lines = {name: _measure("value", name)}
            drawn.append(Panel(f"Value of {name}", partial(draw, lines, name, starred)))
    if len(result.objectives) > 1:
        lines = _distances(result)
        drawn.append(Panel("Distance from the ideal", partial(draw, lines, "distance", best)))
    return drawn


def _lines(
    runs: list[Run],
    parameter: str,
    measures: dict[str, Measure],
    meaning: str,
    best: Run | None,
    axes: Axes,
) -> None:
    levels, entries = [run.parameters[parameter] for run in runs], []
    for at, (name, measure) in enumerate(measures.items()):
        values = np.array([measure(run.result) for run in runs], float)
        # Each is a little smaller than the last, so that lines which coincide all show.
        look = series(at)
        look.update(markersize=max(7 - 1.75 * at, 3.5), linewidth=max(2.2 - 0.5 * at, 1))
        every = -(-len(runs) // MOST_MARKERS)
        entries.append((axes.plot(levels, values, markevery=every, **look)[0], name))
    if best:
        height = best.result.distance if meaning == "distance" else measure(best.result)
        entries.append((star(axes, best.parameters[parameter], height or 0.0), "best"))
    if failed := [run.parameters[parameter] for run in runs if not run.result.has_plan]:
        along_the_axis = axes.get_xaxis_transform()
        crosses = axes.plot(failed, [0.04] * len(failed), "x", color=GREY, transform=along_the_axis)
        entries.append((crosses[0], "no plan"))
    if meaning == "membership":
        axes.set_ylim(-0.04, 1.04)
    axes.set(xlabel=_axis_name(parameter), ylabel=label(meaning, 36))
    axes.grid()
    legend(axes, entries)


def _axis_name(parameter: str) -> str:
    return "α" if parameter == "alpha" else label(parameter, 50)


def _grid_panels(runs: list[Run], best: Run, parameters: list[str], where: str) -> list[Panel]:
    def alike(meaning: str, measures: dict[str, Measure]) -> list[Panel]:
        """On one scale, so that their shades can be compared."""
        values = np.array([[m(run.result) for run in runs] for m in measures.values()], float)
        scale = Scale(meaning, np.nanmin(values), np.nanmax(values))
        draw = partial(_grid, runs, best, parameters, scale)
        return [Panel(title + where, partial(draw, m)) for title, m in measures.items()]

    result, names = best.result, list(best.result.objectives)
    if _has_memberships(result):
        whose = ", winner" if result.alternatives else ""
        memberships = {f"Membership of {n}{whose}": _measure("membership", n) for n in names}
        drawn = alike("membership", memberships)
    else:
        drawn = [alike(n, {f"Value of {n}": _measure("value", n)})[0] for n in names]
    if len(names) > 1:
        distances = _distances(result).items()
        drawn += alike("distance", {f"Distance, {name}": each for name, each in distances})
    return drawn


def _grid(
    runs: list[Run], best: Run, parameters: list[str], scale: Scale, measure: Measure, axes: Axes
) -> None:
    levels = [_levels(runs, parameter) for parameter in parameters]

    def cell_of(run: Run) -> tuple[int, int]:
        column, row = (x.index(run.parameters[p]) for x, p in zip(levels, parameters, strict=True))
        return row, column

    cells = np.full((len(levels[1]), len(levels[0])), np.nan)
    for run in runs:
        cells[cell_of(run)] = measure(run.result)
    columns, rows = (
        Side(_axis_name(parameter), [number(level, PARAMETER_DIGITS) for level in own])
        for parameter, own in zip(parameters, levels, strict=True)
    )
    shade(axes, cells, rows, columns, scale)
    axes.invert_yaxis()
    row, column = cell_of(best)
    frame = Rectangle((column - 0.5, row - 0.5), 1, 1, fill=False, color=RED, lw=2, zorder=5)
    frame.set_clip_on(False)
    entries: list[tuple[object, str]] = [(axes.add_artist(frame), "best point")]
    if failed := [cell_of(run)[::-1] for run in runs if not run.result.has_plan]:
        size = min(150 / max(cells.shape), 6)
        crosses = axes.plot(*zip(*failed, strict=True), "x", color=GREY, markersize=size)
        entries.append((crosses[0], "no plan"))
    legend(axes, entries)
