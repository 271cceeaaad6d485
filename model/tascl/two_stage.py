"""The whole core as a model: both fixed-point decoders on the timeline."""

from dataclasses import dataclass
from enum import IntFlag

import numpy as np
from numpy.typing import ArrayLike

from . import fixed_fast
from .arrays import Bits, as_frames
from .config import Config
from .timeline import Fate, Timeline
from .timing import Timing


class Status(IntFlag):
    """The bits of `m_axis_tuser`."""

    OK = 1
    LARGE = 2
    DROPPED = 4
    ERASED = 8
    MALFORMED = 16


@dataclass(frozen=True)
class Outcome:
    """One frame. A later frame can still drop it, so read it when it is due to leave."""

    fate: Fate
    small_payload: Bits
    large_payload: Bits | None = None
    large_ok: bool = False
    erased: bool = False
    malformed: bool = False

    @property
    def payload(self) -> Bits:
        if self.large_payload is None or self.fate.dropped:
            return self.small_payload
        return self.large_payload

    @property
    def status(self) -> Status:
        if self.malformed:
            return Status.MALFORMED
        if self.erased:
            return Status.ERASED
        if self.fate.dropped:
            return Status.DROPPED
        if not self.fate.small_failed:
            return Status.OK
        return Status.LARGE | Status.OK if self.large_ok else Status.LARGE


class TwoStage:
    """The core's state between resets."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._timeline = Timeline(Timing.of(config))

    def push(self, llrs: ArrayLike, last_beat: int | None = None) -> Outcome:
        """One frame of integer LLRs; see `Timeline.arrive` for `last_beat`."""
        frame = as_frames(llrs, self._config.n, "LLRs")
        small = fixed_fast.decode(self._config.small, frame)
        fate = self._timeline.arrive(not small.crc_ok[0], last_beat)
        if not fate.small_failed:
            return Outcome(fate, small.payload[0], erased=not frame.any())
        large = fixed_fast.decode(self._config.large, frame)
        return Outcome(fate, small.payload[0], large.payload[0], bool(large.crc_ok[0]))

    def push_malformed(self, last_beat: int | None = None) -> Outcome:
        """A frame of the wrong length: it takes a frame's time, and gives a payload of zeros."""
        zeros = np.zeros(self._config.code.payload_bits, np.uint8)
        return Outcome(self._timeline.arrive(False, last_beat), zeros, malformed=True)
