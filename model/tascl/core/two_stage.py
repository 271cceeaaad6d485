"""The whole core as a model: both fixed-point decoders on the timeline."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntFlag
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Bits, Decoded, Flags, as_frames
from ..channel import recovery
from ..codes.nr.message import NrCode
from ..decoders import fixed_fast
from ..decoders.tree import DecoderSpec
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


def recovered(config: Config, llrs: NDArray[Any]) -> NDArray[Any]:
    """The decoders' input, a row a block, from the input's bytes or from true LLRs."""
    if not isinstance(code := config.code, NrCode):
        return llrs
    if llrs.dtype.kind == "f":
        return recovery.recover(code, llrs)
    gain = recovery.gain(code, config.input_scale, config.llr_scale)
    return recovery.recover_fixed(code, llrs, gain, config.channel_bits)


def joined_status(status: Bits, blocks: int) -> Bits:
    """A message is ok only if all of its blocks are, and has every other bit of theirs."""
    parts = status.reshape(-1, blocks) ^ np.uint8(Status.OK)
    return np.asarray(np.bitwise_or.reduce(parts, axis=1) ^ np.uint8(Status.OK))


def erased(config: Config, frames: NDArray[Any]) -> Flags:
    """Frames with too little in them to determine a payload, whatever their CRC says."""
    return np.asarray((frames != 0).sum(axis=1, dtype=np.int16) < config.code.block.least_signal)


def status_alone(config: Config, decoded: Decoded, frames: NDArray[Any]) -> Bits:
    """The status of each frame when one decoder works by itself."""
    return np.where(erased(config, frames), int(Status.ERASED), decoded.crc_ok).astype(np.uint8)


class Attempts(NamedTuple):
    """A batch as it would leave a core that never overflowed."""

    small: Decoded  # `crc_ok` is its verdict, which an erased frame passes
    final: Decoded  # the large decoder's result where the small one failed
    erased: Flags
    easy: Flags  # failures that the short list decoded


def attempt(
    config: Config,
    llrs: ArrayLike,
    decode: Callable[[DecoderSpec, NDArray[Any]], Decoded] = fixed_fast.decode,
) -> Attempts:
    frames = as_frames(llrs, config.n, "LLRs")
    small, empty = decode(config.small, frames), erased(config, frames)
    small.crc_ok[:] = empty | small.crc_ok & (not config.straight_to_list)
    final, failed = Decoded(small.payload.copy(), small.crc_ok.copy()), ~small.crc_ok
    for spec in (config.short, config.large):
        left = ~final.crc_ok
        if spec and left.any():
            final.payload[left], final.crc_ok[left] = decode(spec, frames[left])
    return Attempts(small, final, empty, failed & ~left)


def outcome_of(fate: Fate, attempts: Attempts, row: int) -> Outcome:
    small, final, empty, _ = attempts
    if not fate.small_failed:
        return Outcome(fate, small.payload[row], erased=bool(empty[row]))
    return Outcome(fate, small.payload[row], final.payload[row], bool(final.crc_ok[row]))


class TwoStage:
    """The core's state between resets."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._timeline = Timeline(Timing.of(config))

    def push(self, llrs: ArrayLike, last_beat: int | None = None) -> Outcome:
        """One frame of integer LLRs; see `Timeline.arrive` for `last_beat`."""
        return self.admit(attempt(self._config, llrs), 0, last_beat)

    def admit(self, attempts: Attempts, row: int, last_beat: int | None = None) -> Outcome:
        """The same, for a frame that was decoded as part of a batch."""
        failed, easy = not attempts.small.crc_ok[row], bool(attempts.easy[row])
        fate = self._timeline.arrive(failed, last_beat, easy=easy)
        return outcome_of(fate, attempts, row)

    def push_malformed(self, last_beat: int | None = None) -> Outcome:
        """A frame of the wrong length: it takes a frame's time, and gives a payload of zeros."""
        zeros = np.zeros(self._config.code.block.payload_bits, np.uint8)
        return Outcome(self._timeline.arrive(False, last_beat), zeros, malformed=True)
