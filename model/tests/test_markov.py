"""The chain, the timeline, and the test that holds one against the other."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from tascl.analysis import markov
from tascl.analysis.markov import BurstyFailures, Chain, bler_bounds
from tascl.analysis.overflow_check import Counts, check_run
from tascl.analysis.queue import crowding
from tascl.channel.bursts import Bursts
from tascl.core.config import NAMED
from tascl.core.program import compile_program
from tascl.core.timeline import Timeline


def test_the_papers_matrix():
    e, p = 0.25, 0.75
    assert Chain(3, 1).matrix(e).tolist() == [
        [p, 0, 0, e, 0, 0, 0],
        [p, 0, 0, e, 0, 0, 0],
        [0, p, 0, 0, e, 0, 0],
        [0, 0, p, 0, 0, e, 0],
        [0, 0, 0, p, 0, 0, e],
        [0, 0, 0, 0, p, 0, e],
        [0, 0, 0, 0, 0, p, e],
    ]
    assert np.flatnonzero(Chain(3, 1).moves.hazard).tolist() == [5, 6]


@pytest.mark.parametrize(
    ("eps", "beta", "zeta", "drop_running", "drop_new"),
    [
        (0.1, 3, 0, 1.900000e-2, 1.666667e-2),
        (0.1, 3, 1, 1.665786e-3, 1.373685e-3),
        (0.3, 3, 6, 8.703031e-3, 4.783722e-3),
        (0.1, 3, 6, 1.268849e-9, 1.050967e-9),
        (0.001, 3, 6, 1.131166e-32, 1.129010e-32),
        (0.42, 2, 6, 1.763513e-3, 1.024645e-3),
        (0.1, "5/2", 2, 2.828022e-5, 2.340596e-5),
        (0, 3, 6, 0, 0),
        (1, 3, 6, 1, 2 / 3),
        (1 - 1e-12, 7, 64, 1, 6 / 7),
        (0.9, 1, 0, 0, 0),
        (1, "1/2", 0, 0, 0),
    ],
)
def test_known_overflow_probabilities(eps, beta, zeta, drop_running, drop_new):
    for policy, known in (("drop-running", drop_running), ("drop-new", drop_new)):
        assert Chain(beta, zeta, policy).p_overflow(eps) == pytest.approx(known, rel=1e-6, abs=0)


@pytest.mark.parametrize("policy", ["drop-running", "drop-new"])
@pytest.mark.parametrize("beta", [3, "7/3", "2/5", "45/16"])
def test_the_steady_state_is_stationary(beta, policy):
    chain = Chain(beta, 3, policy)
    steady = chain.steady_state(0.35)
    assert steady.sum() == pytest.approx(1)
    assert steady @ chain.matrix(0.35) == pytest.approx(steady)


def test_bler_bounds():
    assert bler_bounds(0.25, 0.5) == (0.25, 0.75)


@pytest.mark.parametrize("policy", ["drop-running", "drop-new", "stall"])
@pytest.mark.parametrize("eps", [0.27, BurstyFailures(0.2, 0.5, Bursts(1, 0.1, 20))])
def test_two_simple_chains_bound_one_that_is_too_large(policy, eps, monkeypatch):
    def loss(chain):
        return chain.p_overflow(eps) + 1 - chain.throughput(eps)

    chain = Chain("233/74", 2, policy)
    exact, steady = loss(chain), chain.steady_state(eps)
    monkeypatch.setattr(markov, "MAX_STATES", 690)
    below, above = chain.bounds(eps)
    assert (below.beta, above.beta) == (Fraction(22, 7), Fraction(19, 6))
    assert loss(below) < exact < loss(above) == loss(chain) < 1.1 * exact
    assert chain.steady_state(eps).cumsum() == pytest.approx(steady.cumsum(), abs=0.06)


@pytest.mark.parametrize(
    "beta", [Fraction(5655, 317), Fraction(31_700, 56_551), Fraction(200_003, 150)]
)
def test_every_beta_has_bounds(beta):
    below, above = Chain(beta, 6).bounds(0.01)
    assert below.beta < beta < above.beta < 1.001 * below.beta


def check_overflows(chain, frames, failures, overflows):
    return check_run(chain, Counts(frames, failures, overflows), None)


def walk(timing, failures):
    return list(map(Timeline(timing).arrive, np.where(failures, timing.large_cycles, 0).tolist()))


def test_paper_meets_its_cycle_budget():
    timing = NAMED["paper"].timing
    assert timing.frame_period <= 165
    assert timing.large_cycles == 3 * timing.frame_period


@pytest.mark.parametrize("beta", ["1/2", "1", "5/2", "10"])
def test_beta_is_met_by_lengthening(beta):
    natural, asked = (NAMED["small"].replace(beta=each).timing for each in (None, beta))
    spare = asked.frame_period - natural.frame_period, asked.large_cycles - natural.large_cycles
    assert asked.beta == Fraction(beta)
    assert min(spare) >= 0
    assert spare[0] < asked.beta.denominator or spare[1] < asked.beta.numerator


@pytest.mark.parametrize(("policy", "dropped"), [("drop-running", 0), ("drop-new", 2)])
def test_who_pays_for_an_overflow(policy, dropped):
    fates = walk(NAMED["small"].replace(policy=policy).timing, [True, True, True, False])
    assert [fate.frame for fate in fates if fate.overflow] == [2]
    assert [fate.frame for fate in fates if fate.dropped] == [dropped]


def test_a_frame_that_ends_as_a_failure_arrives_makes_room():
    first, _, _, second = walk(NAMED["small"].replace(zeta=0).timing, [True, False, False, True])
    assert not second.overflow
    assert first.large_done == second.large_start == second.verdict_cycle


def verdicts(true_zeta, assumed_zeta, eps, frames, runs, rng, burst=1):
    timing, found = NAMED["paper"].replace(zeta=true_zeta).timing, []
    for _ in range(runs):
        failures = (rng.random(frames // burst) < eps).repeat(burst)
        overflows = sum(fate.overflow for fate in walk(timing, failures))
        check = check_overflows(Chain(3, assumed_zeta), frames, int(failures.sum()), overflows)
        found.append(check.verdict)
    return found


@pytest.mark.slow
def test_the_right_zeta_is_seldom_rejected(rng):
    assert verdicts(6, 6, 0.37, 2000, 40, rng).count("consistent") >= 39


@pytest.mark.parametrize(
    ("true", "assumed", "eps", "frames"),
    [(2, 6, 0.37, 2000), (2, 1, 0.26, 2000), (4, 6, 0.37, 20_000)],
)
def test_a_wrong_zeta_is_rejected(true, assumed, eps, frames, rng):
    assert verdicts(true, assumed, eps, frames, 4, rng).count("rejected") >= 3


def test_a_long_run_with_rare_overflows_may_have_none():
    """Walks of the whole length gave 0 to 74 overflows, and at most 6 in a fifth of the runs."""
    counts = Counts(200_000, 20_061, overflows=6, tries=20_059, retries=788)
    check = check_run(Chain(Fraction(48), 30, short=Fraction(7)), counts, None)
    assert check.low == 0 and 60 < check.high < 100


def test_correlated_failures_are_rejected(rng):
    assert verdicts(6, 6, 0.25, 2000, 3, rng, burst=5) == ["rejected"] * 3


def test_a_short_run_says_so():
    assert check_overflows(Chain(3, 6), 2000, 200, 0).verdict == "too short"
    assert check_overflows(Chain(3, 6), 2000, 200, 9).verdict == "rejected"


@pytest.mark.parametrize(
    ("eps", "beta", "zeta", "known"),
    [
        (0.1, 3, 1, 0.997968),
        (0.3, 3, 6, 0.987330),
        (0.5, 3, 6, 0.666659),
        (0.3, "5/2", 2, 0.981211),
        (1, 3, 6, 1 / 3),
        (0, 3, 0, 1),
    ],
)
def test_known_throughputs(eps, beta, zeta, known):
    stalling, dropping = Chain(beta, zeta, "stall"), Chain(beta, zeta)
    assert stalling.throughput(eps) == pytest.approx(known, abs=5e-7)
    assert (stalling.matrix(eps) == dropping.matrix(eps)).all()
    assert (stalling.p_overflow(eps), dropping.throughput(eps)) == (0, 1)


@pytest.mark.parametrize(("eps", "beta", "zeta"), [(0.3, 3, 0), (0.4, "5/2", 2), (1, 4, 1)])
def test_a_stalling_timeline_follows_the_chain_and_loses_nothing(eps, beta, zeta, rng):
    timing = NAMED["small"].replace(policy="stall", beta=beta, zeta=zeta).timing
    failures = rng.random(40_000) < eps
    fates = walk(timing, failures)
    assert not any(fate.dropped or fate.overflow for fate in fates)

    starts, ends, verdicts, outs = np.array(
        [(f.large_start, f.large_done, f.verdict_cycle, f.out_cycle) for f in fates if f.large_done]
    ).T
    assert (starts >= verdicts).all() and (starts[1:] >= ends[:-1]).all() and (ends < outs).all()
    assert (ends[: -zeta - 1] <= verdicts[zeta + 1 :]).all()  # ζ wait, and one runs

    cycles = fates[-1].verdict_cycle - fates[0].verdict_cycle + timing.frame_period
    waits = crowding(
        timing.queue(), np.where(failures, timing.large_cycles, 0), timing.frame_period
    )
    assert cycles == len(fates) * timing.frame_period + sum(each.waited for each in waits)
    predicted = Chain(beta, zeta, "stall").throughput(failures.mean())
    assert len(fates) * timing.frame_period / cycles == pytest.approx(predicted, rel=0.01)


SHORT = NAMED["small"].replace(datapath_large="serial", list_short=2, overlap=True, beta=None)


def services(timing, eps, retry, frames, rng):
    failed, retried = rng.random(frames) < eps, rng.random(frames) < retry
    return np.where(failed, np.where(retried, timing.large_cycles, timing.short_cycles), 0)


def measured_chain(timing, service):
    return replace(timing.chain, retry=(service[service > 0] == timing.large_cycles).mean())


@pytest.mark.parametrize("beta", [None, "23/2", 90])
def test_both_lists_get_their_time(beta):
    timing = (config := SHORT.replace(beta=beta)).timing
    short, long = (compile_program(spec).cycles for spec in (config.short, config.large))
    assert timing.short_cycles >= max(short + 5, timing.frame_period)
    assert timing.large_cycles >= timing.short_cycles + long
    assert timing.beta == (config.beta or timing.beta.numerator)
    assert timing.chain.period == timing.beta.denominator


@pytest.mark.parametrize("policy", ["drop-running", "stall"])
def test_a_short_list_that_always_fails_or_never_is_the_papers_chain(policy):
    for retry, beta in ((1, Fraction(15, 2)), (0, 2)):
        chain, plain = Chain(Fraction(15, 2), 3, policy, Fraction(2), retry), Chain(beta, 3, policy)
        assert chain.p_overflow(0.3) == pytest.approx(plain.p_overflow(0.3), rel=1e-9)
        assert chain.throughput(0.3) == pytest.approx(plain.throughput(0.3), rel=1e-9)


@pytest.mark.parametrize("policy", ["drop-running", "stall"])
@pytest.mark.parametrize(("beta", "zeta", "eps"), [(None, 3, 0.08), ("23/2", 1, 0.3), (6, 0, 1)])
def test_timeline_queue_and_chain_agree_on_a_short_list(policy, beta, zeta, eps, rng):
    timing, frames = SHORT.replace(policy=policy, beta=beta, zeta=zeta).timing, 30_000
    service = services(timing, eps, 0.2, frames, rng)
    fates = list(map(Timeline(timing).arrive, service.tolist()))
    crowded = list(crowding(timing.queue(), service, timing.frame_period))
    overflows = [fate.frame for fate in fates if fate.overflow]
    dropped = [fate.frame for fate in fates if fate.dropped]
    assert [(each.frame, each.dropped) for each in crowded if not each.waited] == list(
        zip(overflows, dropped, strict=True)
    )
    waits = {fate.frame: fate.waited for fate in fates if fate.waited}
    assert {each.frame: each.waited for each in crowded if each.waited} == waits
    assert waits or overflows

    chain, eps = measured_chain(timing, service), (service > 0).mean()
    assert len(overflows) == pytest.approx(frames * chain.p_overflow(eps), rel=0.2)
    busy = frames * timing.frame_period
    assert busy / (busy + sum(waits.values())) == pytest.approx(chain.throughput(eps), rel=0.02)


@pytest.mark.slow
def test_the_overflow_test_tells_a_short_lists_chain_from_others(rng):
    timing = SHORT.replace(zeta=3).timing
    service = services(timing, 0.08, 0.2, 6000, rng)
    fates = list(map(Timeline(timing).arrive, service.tolist()))
    counts = len(fates), np.count_nonzero(service), sum(fate.overflow for fate in fates)
    chain = measured_chain(timing, service)
    assert check_overflows(chain, *counts).verdict == "consistent"
    for wrong in (replace(chain, retry=0.7), replace(chain, zeta=12)):
        assert check_overflows(wrong, *counts).verdict == "rejected"
