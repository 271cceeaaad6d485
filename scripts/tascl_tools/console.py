"""Tables on standard output, and progress on standard error."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from tqdm import tqdm


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def print_table(rows: Sequence[Sequence[object]]) -> None:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


@contextmanager
def progress(
    total: int | None, label: str, unit: str = "frames"
) -> Iterator[Callable[[int], None]]:
    """Yields a function that takes the count so far. A log gets a line every 10 s, not a bar."""
    live = sys.stderr.isatty()
    line = "{desc}: {n_fmt}/{total_fmt}{unit} [{elapsed}<{remaining}]\n"
    with tqdm(
        total=total,
        desc=label,
        unit=f" {unit}",
        mininterval=0.2 if live else 10,
        maxinterval=30,
        miniters=1,
        delay=0.5,
        bar_format=None if live else line,
    ) as bar:
        yield lambda done: bar.update(done - bar.n)
