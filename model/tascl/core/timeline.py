"""Which stage decodes each frame, which frames overflow or are dropped, and when each leaves."""

from collections import deque
from dataclasses import dataclass

from .timing import Timing

_RIPENING = 3  # cycles from the event that makes a frame certain until it is offered


@dataclass
class Fate:
    """`dropped` and the large decoder's cycles may change until the frame leaves."""

    frame: int
    small_failed: bool
    overflow: bool
    backlog: int
    verdict_cycle: int
    ready_cycle: int  # it could leave then, but for the large decoder
    waited: int = 0  # cycles for which its verdict stalled
    dropped: bool = False
    large_start: int | None = None
    large_done: int | None = None
    settling: int | None = None  # with early output: `Timing.settling`
    large_cycles: int = 0  # that it needs, if it failed

    @property
    def by_large(self) -> bool:
        return self.small_failed and not self.dropped

    @property
    def out_cycle(self) -> int:
        """The first in which it can be offered, if the frames before it have left."""
        if self.settling is None or self.large_done is None:
            return self.ready_cycle
        return max(self.ready_cycle, self.large_done + self.settling + _RIPENING)


class Timeline:
    """Feed it the frames in order. It keeps only those that the large decoder still owes."""

    def __init__(self, timing: Timing) -> None:
        self._timing = timing
        self._frames = 0
        self._next_admission = self._next_verdict = -(2**62)
        self._owed: deque[Fate] = deque()  # the one that runs, then those that wait

    def arrive(
        self,
        small_failed: bool,
        last_beat: int | None = None,
        timing: Timing | None = None,
        *,
        easy: bool = False,
    ) -> Fate:
        """A frame whose last beat comes in cycle `last_beat`; by default, at the constant rate.

        A frame never starts less than t_s after the one before it. Under `stall`, its verdict
        waits until there is room. In a table core each frame has the `timing` of its code.
        An `easy` failure is one that the short list decodes.
        """
        timing, owed = timing or self._timing, self._owed
        admitted = max(
            timing.input_beats - 1 if last_beat is None else last_beat, self._next_admission
        )
        now, policy = (
            max(admitted + timing.verdict_delay, self._next_verdict),
            timing.backlog.policy,
        )
        due = now
        if small_failed and policy == "stall" and len(owed) > timing.backlog.zeta:
            now = max(now, owed[0].large_done or 0)
        while owed and (owed[0].large_done or 0) <= now:
            owed.popleft()
        self._next_admission, self._next_verdict = (
            t + timing.frame_period for t in (admitted, now)
        )

        out = now + timing.output_delay
        if timing.early:
            out = max(now - 1, admitted + timing.result_delay) + _RIPENING
        overflow = small_failed and len(owed) > timing.backlog.zeta
        fate = Fate(self._frames, small_failed, overflow, 0, now, out, waited=now - due)
        fate.settling = timing.settling if timing.early else None
        self._frames += 1
        if small_failed:
            fate.large_cycles = timing.short_cycles if easy else timing.large_cycles
            self._queue(fate, timing)
        fate.backlog = (owed[-1].large_done or 0) - now if owed else 0
        return fate

    def _queue(self, fate: Fate, timing: Timing) -> None:
        owed, now = self._owed, fate.verdict_cycle
        owed.append(fate)
        if fate.overflow:
            lost = owed.pop() if timing.backlog.policy == "drop-new" else owed.popleft()
            lost.dropped, lost.large_done = True, None
            if timing.early:
                lost.ready_cycle = max(lost.ready_cycle, now + _RIPENING)
            if lost is fate:
                return
        # They run back to back. An abandoned frame brings all the others forward.
        start = now if fate.overflow or len(owed) == 1 else owed[0].large_start or 0
        for waiting in owed:
            waiting.large_start, waiting.large_done = start, start + waiting.large_cycles
            start += waiting.large_cycles
