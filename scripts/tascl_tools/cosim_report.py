"""`report.html` of a co-simulation. It reads `events.csv` once, in bounded memory."""

import csv
from collections import deque
from dataclasses import dataclass, field
from math import ceil
from pathlib import Path

import numpy as np

from tascl.arrays import Integers
from tascl.config import Config
from tascl.config_file import to_toml
from tascl.markov import Chain
from tascl.timing import Timing
from tascl_tb.recorder import EVENTS_FILE, Totals

from . import cosim_summary
from .page import BLUE, GREY, ORANGE, RED, Plot, legend_above, new_plot, write_page

_POINTS = 2500
_BARS = 64

Event = dict[str, int]


@dataclass
class _History:
    """The chain, walked by the verdicts on the pins. A point covers `stride` frames."""

    stride: int
    occupancy: Integers
    peaks: list[int] = field(default_factory=list)
    overflowed: set[int] = field(default_factory=set)
    window: list[Event] = field(default_factory=list)  # around the first of the worst moments


def draw_plots(out: Path, timing: Timing, chain: Chain, totals: Totals) -> list[Plot]:
    if not totals.frames:
        return []
    history = _read(out / EVENTS_FILE, chain, totals.frames)
    return [
        _backlog(history, chain),
        _occupancy(history, chain, totals.small_failures / totals.frames),
        _schedule(history.window, timing),
    ]


def write_report(
    out: Path,
    config: Config,
    summary: cosim_summary.Summary,
    complaints: list[str],
    plots: list[Plot],
) -> None:
    write_page(
        out / "report.html",
        "cosim.html",
        title="tascl co-simulation",
        passed=summary["passed"],
        design=f"{cosim_summary.describe(config)}, β = {Timing.of(config).beta}",
        complaints=complaints,
        table=cosim_summary.table(summary),
        plots=plots,
        versions=summary["versions"],
        settings=to_toml(config),
    )


def _read(path: Path, chain: Chain, frames: int) -> _History:
    history = _History(ceil(frames / _POINTS), np.zeros(chain.states, np.int64))
    before = min(40, ceil(chain.beta * (chain.zeta + 1)) + 4)
    recent: deque[Event] = deque(maxlen=before)
    state, worst, after = 0, (-1, -1), 0
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            event = {name: int(value) for name, value in row.items() if value}
            state = int(
                (chain.moves.on_pass if event["small_ok"] else chain.moves.on_failure)[state]
            )
            history.occupancy[state] += 1
            if event["frame"] % history.stride == 0:
                history.peaks.append(state)
            history.peaks[-1] = max(history.peaks[-1], state)
            if event["overflow"]:
                history.overflowed.add(len(history.peaks) - 1)

            recent.append(event)
            if not worst[0] > 0 and (event["overflow"], state) > worst:
                history.window, worst, after = list(recent), (event["overflow"], state), 6
            elif after:
                history.window.append(event)
                after -= 1
    return history


def _backlog(history: _History, chain: Chain) -> Plot:
    figure, axes = new_plot("frame", "backlog, in frame periods")
    backlog = np.array(history.peaks) / chain.beta.denominator
    frames, marked = np.arange(len(backlog)) * history.stride, sorted(history.overflowed)
    axes.plot(frames, backlog, color=BLUE, linewidth=0.7, drawstyle="steps-post", label="backlog")
    capacity = float(chain.beta * (chain.zeta + 1))
    axes.axhline(capacity, color=GREY, linestyle="--", label="capacity, (ζ+1)·β")
    axes.plot(frames[marked], [1.05 * capacity] * len(marked), "|", color=RED, label="overflow")
    legend_above(axes)
    caption = "The time that the large decoder needs to clear its work, from the RTL's verdicts."
    if history.stride > 1:
        caption += f" Each point is the peak of {history.stride} frames."
    return Plot.of("Backlog over time", caption, figure)


def _occupancy(history: _History, chain: Chain, eps: float) -> Plot:
    figure, axes = new_plot("state: backlog, in frame periods", "share of frames")
    group, unit = ceil(chain.states / _BARS), chain.beta.denominator
    starts = np.arange(0, chain.states, group)
    seen = np.add.reduceat(history.occupancy, starts) / history.occupancy.sum()
    where = (starts + (group - 1) / 2) / unit
    if len(hazard := np.flatnonzero(chain.moves.hazard)):
        edges = (hazard[0] - 0.5) / unit, (hazard[-1] + 0.5) / unit
        axes.axvspan(*edges, color=RED, alpha=0.12, linewidth=0, label="hazard states")
    axes.bar(where, seen, 0.8 * group / unit, color=BLUE, label="RTL")
    steady = np.add.reduceat(chain.steady_state(eps), starts)
    axes.plot(where, steady, "o", color=ORANGE, markeredgecolor="black", label="steady state")
    legend_above(axes)
    caption = f"The run's states against the chain's steady state for the measured ε_s = {eps:.3g}."
    return Plot.of("State occupancy", caption, figure)


def _schedule(window: list[Event], timing: Timing) -> Plot:
    figure, axes = new_plot("clock cycle", "", height=2.8)
    timed = [event for event in window if "verdict_cycle" in event]
    starts = [event["large_start"] for event in timed if "large_start" in event]
    overflows = [event["verdict_cycle"] for event in timed if event["overflow"]]
    labels = {BLUE: "passed", ORANGE: "failed the small decoder", RED: "dropped"}

    def box(row: int, begin: int, end: int, event: Event) -> None:
        colour = RED if event["dropped"] else BLUE if event["small_ok"] else ORANGE
        label = labels.pop(colour, None)
        axes.barh(row, end - begin, 0.7, begin, color=colour, edgecolor="white", label=label)
        text = str(event["frame"] % 1000)
        axes.text((begin + end) / 2, row, text, ha="center", va="center", size=6, color="white")

    for event in timed:
        box(2, event["verdict_cycle"] - timing.frame_period, event["verdict_cycle"], event)
        box(0, event["out_cycle"], event["out_cycle"] + timing.frame_period, event)
        if (begin := event.get("large_start")) is not None:
            # An abandoned frame ends where the next one starts.
            cut = min(
                (start for start in starts if start > begin), default=begin + timing.large_cycles
            )
            box(1, begin, event.get("large_done", cut), event)
    for index, cycle in enumerate(overflows):
        axes.axvline(cycle, color="black", linestyle=":", label=None if index else "overflow")
    axes.set_yticks([0, 1, 2], ["output", "large decoder", "small decoder"])
    if timed:
        legend_above(axes)
    caption = "Boxes are frames (the last three digits of their number), timed at the RTL's pins."
    if overflows:
        return Plot.of("Timing around the first overflow", caption, figure)
    return Plot.of("Timing around the highest backlog", f"Nothing overflowed. {caption}", figure)
