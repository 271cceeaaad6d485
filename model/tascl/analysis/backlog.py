"""The backlog recursion, on which the timeline, the Markov chain and the RTL's queue all rest."""

from collections import deque
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from ..errors import InputError

DROPPING = ("drop-running", "drop-new")
POLICIES = (*DROPPING, "stall")
MAX_ZETA = 64
MAX_BETA = 1024
MAX_BETA_TERM = 100_000


def parse_beta(value: object) -> Fraction:
    """β from 3, 2.5 or "5/2"."""
    try:
        text = str(value)
        if "/" not in text and not 1e-9 < abs(float(text)) < 1e9:
            text = "0"  # out of range; an exact fraction of 1e999999999 would never be finished
        beta = Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"beta must be a number such as 3, 2.5 or 5/2, not {value!r}") from None
    if not Fraction(1, MAX_BETA) <= beta <= MAX_BETA:
        raise InputError(f"beta must be from 1/{MAX_BETA} to {MAX_BETA}, not {value}")
    if max(beta.numerator, beta.denominator) > MAX_BETA_TERM:
        raise InputError(f"beta {value} has too many digits; give it as a fraction, such as 10/3")
    return beta


@dataclass(frozen=True)
class Backlog:
    """The backlog is the time that the large decoder needs to clear its work, in any one unit.

    With a short list, a frame counts for all of `large_cycles` until it has had `short_cycles`. If
    it is easy, which means that the short list has decoded it, the rest is then taken off.
    """

    large_cycles: int
    zeta: int
    policy: str
    short_cycles: int = 0

    @property
    def capacity(self) -> int:
        return (self.zeta + 1) * self.large_cycles

    def step(self, backlog: int, elapsed: int, failed: bool) -> tuple[int, bool]:
        """The backlog after a frame that comes `elapsed` after the last, and if it found no room.

        That is an overflow, unless the policy is to stall.
        """
        left = max(backlog - elapsed, 0)
        if not failed:
            return left, False
        if left + self.large_cycles <= self.capacity:
            return left + self.large_cycles, False
        return (left if self.policy == "drop-new" else self.capacity), True

    def wait(self, backlog: int, elapsed: int) -> int:
        """How long a failure waits for room, and all later frames with it. Only `stall` waits."""
        excess = max(backlog - elapsed, 0) + self.large_cycles - self.capacity
        return max(excess, 0) if self.policy == "stall" else 0

    def saving(self, backlog: int, elapsed: int) -> int:
        """What comes off within `elapsed` if the running frame is easy."""
        rest = self.large_cycles - self.short_cycles
        until_verdict = (backlog - 1) % self.large_cycles + 1 - rest
        return rest if backlog and 0 < until_verdict <= elapsed else 0

    def waits(
        self, failures: Iterable[int], frame_period: int, easy: Container[int] = ()
    ) -> Iterator[tuple[int, int]]:
        """As `run`, for a source that always has a frame. Yields each that waits, and how long."""
        if self.policy == "stall":
            yield from (
                (frame, wait) for frame, wait, _ in self._full(failures, frame_period, easy)
            )

    def run(
        self, failures: Iterable[int], frame_period: int, easy: Container[int] = ()
    ) -> Iterator[tuple[int, int]]:
        """From idle, at the constant rate, given the numbers of the frames that fail or are easy.

        Yields the frame that overflowed and the frame that was dropped, for each overflow.
        """
        if self.policy in DROPPING:
            for frame, _, running in self._full(failures, frame_period, easy):
                yield frame, frame if self.policy == "drop-new" else running

    def _full(
        self, failures: Iterable[int], frame_period: int, easy: Container[int]
    ) -> Iterator[tuple[int, int, int]]:
        """Each failure that finds no room, the time until there would be, and the running frame."""
        owed, spent, last = deque[int](), 0, 0

        def cycles(frame: int) -> int:
            return self.short_cycles if frame in easy else self.large_cycles

        for frame in failures:
            spent, last = spent + (frame - last) * frame_period, frame
            while owed and spent >= cycles(owed[0]):
                spent -= cycles(owed.popleft())
            if len(owed) > self.zeta:
                yield frame, cycles(owed[0]) - spent, owed[0]
                if self.policy == "drop-new":
                    continue
                owed.popleft()
                spent = 0
            spent *= bool(owed)
            owed.append(frame)
