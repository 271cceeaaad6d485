"""A timing chart of frames passing through both decoders."""

from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from tascl.core.timing import Timing

from .page import BLUE, ORANGE, RED, WIDTH, legend_above, new_plot

Event = dict[str, int]  # a row of `events.csv`, without its empty fields

_TYPE = 7  # points
_DIGIT = 0.64 * _TYPE
_ROW = 36  # a box's height in points, and the rows' width, each at the least
_SPAN = 72 * (WIDTH - 1.5)


def draw_schedule(window: list[Event], timing: Timing) -> Figure:
    figure, axes = new_plot("clock cycle", "", left=1.14)
    timed = [event for event in window if "verdict_cycle" in event]
    starts = [event["large_start"] for event in timed if "large_start" in event]
    overflows = [event["verdict_cycle"] for event in timed if event["overflow"]]
    labels = {BLUE: "passed", ORANGE: "failed the small decoder", RED: "dropped"}

    boxes: list[tuple[int, int, int, Event]] = []
    for event in timed:
        boxes.append(
            (2, event["verdict_cycle"] - timing.frame_period, event["verdict_cycle"], event)
        )
        boxes.append((0, event["out_cycle"], event["out_cycle"] + timing.frame_period, event))
        if (begin := event.get("large_start")) is not None:
            # An abandoned frame ends where the next one starts.
            cut = min(
                (start for start in starts if start > begin), default=begin + timing.large_cycles
            )
            boxes.append((1, begin, event.get("large_done", cut), event))

    left, right = (
        min((box[1] for box in boxes), default=0),
        max((box[2] for box in boxes), default=1),
    )
    for colour, label in labels.items():
        outlines, edges = [], []
        for row, begin, end, event in (box for box in boxes if _colour(box[3]) == colour):
            low, high, width = row - 0.4, row + 0.4, _SPAN * (end - begin) / (right - left)
            outlines.append([(begin, low), (end, low), (end, high), (begin, high)])
            edges.append(min(width / 8, 1))
            text, ink = str(event["frame"]), "black" if colour == ORANGE else "white"
            if (angle := _angle(text, width)) is not None:
                at = (begin + end) / 2, row
                axes.text(*at, text, rotation=angle, ha="center", va="center", size=_TYPE, c=ink)
        if outlines:
            axes.add_collection(
                PolyCollection(outlines, fc=colour, ec="white", linewidths=edges, label=label)
            )
    for index, cycle in enumerate(overflows):
        axes.plot(cycle, 2.5, "kv", clip_on=False, label=None if index else "overflow")
    axes.set(xlim=(left, right), ylim=(-0.5, 2.5))
    axes.set_yticks([0, 1, 2], ["output", "large decoder", "small decoder"])
    if timed:
        legend_above(axes)
    return figure


def _colour(event: Event) -> str:
    return RED if event["dropped"] else BLUE if event["small_ok"] else ORANGE


def _angle(text: str, width: float) -> int | None:
    """How a number fits into a box that is so many points wide: level, upright or not at all."""
    length = _DIGIT * len(text)
    if length + 2 <= width:
        return 0
    return 90 if width >= _TYPE + 0.5 and length <= _ROW else None
