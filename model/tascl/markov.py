"""The Markov chain of the backlog, when the small decoder's failures are independent."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats, Integers
from .backlog import MAX_ZETA, POLICIES, Backlog, parse_beta
from .errors import InputError, check_choice, check_integer, check_number

MAX_STATES = 200_000
MAX_BAND_ENTRIES = 100_000_000


class Moves(NamedTuple):
    """For each state: the next state after a pass, after a failure, and if that overflows."""

    on_pass: Integers
    on_failure: Integers
    hazard: Flags


@dataclass(frozen=True)
class Chain:
    """A state is the backlog after a frame, in units of gcd(t_s, t_l).

    For an integer β the unit is t_s, and this is the paper's chain.
    """

    beta: Fraction
    zeta: int
    policy: str = "drop-running"

    def __post_init__(self) -> None:
        object.__setattr__(self, "beta", parse_beta(self.beta))
        check_integer("zeta", self.zeta, 0, MAX_ZETA)
        check_choice("policy", self.policy, POLICIES)
        band = self.beta.numerator + self.beta.denominator
        if self.states > MAX_STATES or self.states * band > MAX_BAND_ENTRIES:
            raise InputError(
                f"beta {self.beta} with zeta {self.zeta} gives a chain of {self.states} states, "
                "too large to solve; round beta to a simpler fraction"
            )

    @property
    def states(self) -> int:
        return (self.zeta + 1) * self.beta.numerator + 1

    @cached_property
    def moves(self) -> Moves:
        backlog, period = (
            Backlog(self.beta.numerator, self.zeta, self.policy),
            self.beta.denominator,
        )
        on_pass, on_failure = (
            np.array([backlog.step(state, period, failed) for state in range(self.states)])
            for failed in (False, True)
        )
        return Moves(on_pass[:, 0], on_failure[:, 0], on_failure[:, 1] == 1)

    def matrix(self, eps: float) -> Floats:
        """The dense transition matrix, for a small decoder that fails with probability `eps`."""
        return self._fill(np.zeros((self.states, self.states)), eps)

    def steady_state(self, eps: float) -> Floats:
        """The long-run share of each state, starting from an idle large decoder."""
        return _solved(self, eps).copy()

    def _solve(self, eps: float) -> Floats:
        if eps == 1:
            return self._orbit()
        # Row i of the store holds columns i - down to i + up; the view gives them their indices.
        up, down = self.beta.as_integer_ratio()
        store = np.zeros((self.states, down + up + 1))
        row_step, step = store.strides
        band = np.lib.stride_tricks.as_strided(
            store.ravel()[down:], (self.states, self.states), (row_step - step, step)
        )
        return _eliminate(self._fill(band, eps), up, down)

    def p_overflow(self, eps: float) -> float:
        return eps * float(self.steady_state(eps)[self.moves.hazard].sum())

    def _fill(self, matrix: Floats, eps: float) -> Floats:
        check_number("eps", eps, 0, 1)
        state = np.arange(self.states)
        matrix[state, self.moves.on_pass] += 1 - eps
        matrix[state, self.moves.on_failure] += eps
        return matrix

    def _orbit(self) -> Floats:
        """When every frame fails the chain is not random: it ends in a cycle."""
        visited: dict[int, int] = {}
        state = 0
        while state not in visited:
            visited[state] = len(visited)
            state = int(self.moves.on_failure[state])
        cycle = list(visited)[visited[state] :]
        return np.bincount(cycle, minlength=self.states) / len(cycle)


_solved = lru_cache(maxsize=4)(Chain._solve)


def bler_bounds(eps_large: float, p_overflow: float) -> tuple[float, float]:
    """The paper's bounds on the block error rate of the two stages together."""
    check_number("eps_large", eps_large, 0, 1)
    return eps_large, min(eps_large + p_overflow, 1.0)


def _eliminate(band: Floats, up: int, down: int) -> Floats:
    """Grassmann, Taksar and Heyman's state elimination, on a banded matrix, which it overwrites.

    It never subtracts, so even tiny probabilities keep their digits.
    """
    states = len(band)
    for state in range(states - 1, 0, -1):
        sources, targets = slice(max(state - up, 0), state), slice(max(state - down, 0), state)
        band[sources, state] /= band[state, targets].sum()
        band[sources, targets] += band[sources, state, None] * band[state, targets]
    weight = np.zeros(states)
    weight[0] = 1
    for state in range(1, states):
        sources = slice(max(state - up, 0), state)
        weight[state] = weight[sources] @ band[sources, state]
        if weight[state] > 1e100:
            weight /= weight[state]
    return np.asarray(weight / weight.sum())
