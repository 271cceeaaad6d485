"""What defines a fixed-point decoder, and the leaves into which it cuts the decoding tree."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from .arrays import Flags
from .code import PolarCode


class Kind(IntEnum):
    """The special nodes. The values are those of the program's `kind` field."""

    RATE0 = 0  # all frozen
    REPETITION = 1  # only the last bit is free
    PARITY = 2  # only the first bit is frozen
    RATE1 = 3  # none frozen


class Leaf(NamedTuple):
    position: int
    stage: int  # the leaf covers 2**stage bits
    kind: Kind
    forks: int


@dataclass(frozen=True)
class DecoderSpec:
    """One stage of the core. `lanes` sets its speed; the other fields set its results."""

    code: PolarCode
    list_size: int
    lanes: int
    leaf_size: int
    rate1_forks: int
    parity_forks: int
    channel_bits: int
    llr_bits: int
    metric_bits: int

    def kind_of(self, mask: Flags) -> Kind | None:
        """The kind of the subtree with this information mask, or None if it must be split."""
        if len(mask) > self.leaf_size:
            return None
        if not mask.any():
            return Kind.RATE0
        if mask.all():
            return Kind.RATE1
        if not mask[:-1].any():
            return Kind.REPETITION
        return Kind.PARITY if mask[1:].all() else None

    def forks_of(self, mask: Flags) -> int:
        """How often a leaf doubles the list. More than L - 1 forks change nothing."""
        most = self.rate1_forks if mask.all() else self.parity_forks
        return min(int(mask.sum()), self.list_size - 1, most)

    @cached_property
    def leaves(self) -> tuple[Leaf, ...]:
        def cut(position: int, stage: int) -> list[Leaf]:
            mask = self.code.mask[position : position + (1 << stage)]
            kind = self.kind_of(mask)
            if kind is None:
                return cut(position, stage - 1) + cut(position + len(mask) // 2, stage - 1)
            return [Leaf(position, stage, kind, self.forks_of(mask))]

        return tuple(cut(0, self.code.n.bit_length() - 1))
