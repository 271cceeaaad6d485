"""Tests a run's overflow count against the chain.

Overflows come in bursts, so a binomial interval is too narrow; and ε_s is measured on the same
run, so its own scatter must not be counted. Both are met by a permutation test: if failures are
independent, every order of the run's own passes and failures is as likely as the one seen. The
chain is walked from idle over many such orders, and the count seen is ranked among theirs.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .arrays import Integers
from .markov import Chain

# The interval leaves out one shuffle at each end: a right chain is rejected 4 times in 4,000.
_SHUFFLES = 3999
LEVEL = 0.999


@dataclass(frozen=True)
class OverflowCheck:
    seen: int
    p_overflow: float  # in the steady state, at the measured ε_s
    expected: float  # in a run of this length, which starts idle
    low: int
    high: int

    @property
    def verdict(self) -> Literal["consistent", "rejected", "too short"]:
        """A run is too short while a core that never overflowed would pass as well."""
        if not self.low <= self.seen <= self.high:
            return "rejected"
        return "consistent" if self.low > 0 else "too short"


def check_overflows(
    chain: Chain, frames: int, failures: int, overflows: int, seed: int = 0
) -> OverflowCheck:
    counts = np.sort(_shuffled_counts(chain, frames, failures, np.random.default_rng(seed)))
    return OverflowCheck(
        seen=overflows,
        p_overflow=chain.p_overflow(failures / frames),
        expected=float(counts.mean()),
        low=int(counts[1]),
        high=int(counts[-2]),
    )


def _shuffled_counts(
    chain: Chain, frames: int, failures: int, rng: np.random.Generator
) -> Integers:
    on_pass, on_failure, hazard = chain.moves
    following = np.column_stack([on_pass, on_failure]).ravel()
    state, counts = np.zeros((2, _SHUFFLES), np.int64)
    failures_left = np.full(_SHUFFLES, failures)
    for frames_left in range(frames, 0, -1):
        failed = rng.random(_SHUFFLES) * frames_left < failures_left
        failures_left -= failed
        counts += failed & hazard[state]
        state = following[2 * state + failed]
    return counts
