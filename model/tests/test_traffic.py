"""The frame source, the two-state channel and its chain, and the allotment of forks."""

import hashlib
from fractions import Fraction

import numpy as np
import pytest
import scipy.stats

from tascl.analysis.markov import BurstyFailures, Chain
from tascl.analysis.overflow_check import Counts, check_run
from tascl.analysis.queue import DROPPING, crowding
from tascl.channel.awgn import noise_sigma, noisy_frames, quantise
from tascl.channel.bursts import Bursts
from tascl.core.config import NAMED, Config
from tascl.core.program import compile_program
from tascl.core.timeline import Timeline
from tascl.core.traffic import Traffic
from tascl.decoders import fixed_plain
from tascl.decoders.forks import Densities

SMALL = NAMED["small"]
BURSTS = Bursts(2.0, 0.2, 15)


def histogram(payload, llrs):
    """Of the LLRs as if zeros had been sent, with the thin tails joined."""
    signed = llrs * (1 - 2 * SMALL.code.encode(payload).astype(int))
    return np.bincount(np.clip(signed, -20, 40).ravel() + 20)


def test_traffic_is_quantised_gaussian_noise(seed, rng):
    frames = Traffic(SMALL, 1.0, seed).frames(0, 20_000)
    payload, llrs = noisy_frames(SMALL.code, 1.0, 20_000, rng)
    counts = histogram(*frames[:2]), histogram(payload, quantise(llrs, SMALL.llr_scale, 8))
    assert scipy.stats.chi2_contingency(counts).pvalue > 1e-4
    assert frames.payload.mean() == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize(
    ("config", "bursts", "digest"),
    [
        (NAMED["paper"], None, "641606962341946d"),
        (SMALL, BURSTS, "1715de8e0a4a8b2e"),
        (Config(n=32, k=7, crc="crc6"), None, "8b5daf842104d4a6"),
        (Config(n=2048, k=1001), BURSTS, "81657cf520fd4a9f"),
    ],
)
def test_a_seed_gives_the_frames_that_stored_campaigns_counted(config, bursts, digest):
    frames = Traffic(config, 1.5, 1, bursts).frames(100, 400)
    assert hashlib.sha256(b"".join(map(np.ndarray.tobytes, frames))).hexdigest().startswith(digest)


@pytest.mark.parametrize("code", ["dci:9:89", "uci:13:47", "uci:361:1089"])
def test_every_bit_of_a_message_is_sent_at_its_frames_level(code, seed):
    """The lengths are odd, so that frames share the generator's words."""
    config = NAMED["nr"].replace(codes=[code], rnti=0x1234 * code.startswith("dci"))
    payload, llrs, bad = Traffic(config, 40, seed, Bursts(40, 0.5, 2)).frames(0, 300)
    signed = np.where(config.code.encode(payload), -llrs, llrs)
    assert (signed[~bad] == 127).all()
    assert (signed[bad] < 127).mean(axis=0).min() > 0.8


def test_noise_alone_has_the_levels_deviation_and_no_mean(seed):
    llrs = Traffic(SMALL, 1.0, seed, noise_only=True).frames(0, 2000).llrs / SMALL.llr_scale
    assert llrs.mean() == pytest.approx(0, abs=0.02)
    assert llrs.std() == pytest.approx(2 / noise_sigma(1.0, 0.5), rel=0.01)


@pytest.mark.parametrize("bursts", [None, BURSTS, Bursts(1, 0.5, 10_000)], ids=str)
def test_any_part_of_a_run_can_be_made_alone(bursts, seed):
    traffic = Traffic(SMALL, 2.0, seed, bursts)
    whole = traffic.frames(0, 30_000)
    for start, stop in ((0, 1), (127, 129), (8191, 8193), (16_384, 16_500), (29_000, 30_000)):
        for part, full in zip(traffic.frames(start, stop), whole, strict=True):
            assert (part == full[start:stop]).all()
    assert len(np.unique(whole.llrs, axis=0)) == 30_000


def test_bursts_have_their_share_length_and_depth(seed):
    traffic = Traffic(SMALL, 3.0, seed, BURSTS)
    bad = traffic.in_burst(0, 500_000)
    assert bad.mean() == pytest.approx(0.2, rel=0.06)
    assert bad.sum() / (bad[1:] > bad[:-1]).sum() == pytest.approx(15, rel=0.06)
    payload, llrs, bad = traffic.frames(0, 5000)
    signed = llrs * (1 - 2 * SMALL.code.encode(payload).astype(int)) / SMALL.llr_scale
    for state, level in ((~bad, 3.0), (bad, 1.0)):
        assert signed[state].mean() == pytest.approx(2 / noise_sigma(level, 0.5) ** 2, rel=0.02)


@pytest.mark.parametrize("policy", DROPPING)
@pytest.mark.parametrize("beta", ["3", "5/2", "2/3"])
def test_the_extended_chain_reduces_to_the_papers(beta, policy):
    chain = Chain(beta, 2, policy)
    same_rates = BurstyFailures(0.3, 0.3, BURSTS)
    no_memory = BurstyFailures(0.125, 1.0, Bursts(1, 0.2, 1.25))
    for eps in (same_rates, no_memory):
        assert chain.p_overflow(eps) == pytest.approx(chain.p_overflow(0.3), rel=1e-9)


@pytest.mark.parametrize("frames", [15_000, pytest.param(400_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("policy", DROPPING)
@pytest.mark.slow
def test_bursts_break_the_papers_chain_and_not_the_extended_one(policy, frames, seed, rng):
    timing = SMALL.replace(zeta=3, policy=policy).timing
    bad = Traffic(SMALL, 2.0, seed, BURSTS).in_burst(0, frames)
    failed = rng.random(frames) < np.where(bad, 0.6, 0.05)
    overflows = len(
        list(
            crowding(timing.queue(), np.where(failed, timing.large_cycles, 0), timing.frame_period)
        )
    )
    counts = Counts(frames, failed.sum(), overflows, bad.sum(), (failed & bad).sum())
    chain = Chain(Fraction(3), 3, policy)
    assert check_run(chain, counts, None).verdict == "rejected"
    assert check_run(chain, counts, BURSTS).verdict == "consistent"
    assert check_run(Chain(Fraction(3), 0, policy), counts, BURSTS).verdict == "rejected"


@pytest.mark.parametrize("policy", DROPPING)
def test_the_walk_over_failures_is_the_timeline(policy, rng):
    timing = SMALL.replace(beta="7/3", zeta=2, policy=policy).timing
    failed, timeline = rng.random(3000) < 0.45, Timeline(timing)
    fates = [timeline.arrive(timing.large_cycles if verdict else 0) for verdict in failed.tolist()]
    events = crowding(timing.queue(), np.where(failed, timing.large_cycles, 0), timing.frame_period)
    overflowed, _, dropped = zip(*events, strict=True)
    assert list(overflowed) == [fate.frame for fate in fates if fate.overflow]
    assert list(dropped) == [fate.frame for fate in fates if fate.dropped]


def test_density_evolution_matches_the_decoders_arithmetic(rng):
    llrs = quantise(rng.normal(2 / 0.7**2, 2 / 0.7, (4, 200_000)), 4, 5).astype(int)
    a, b = (fixed_plain.g(*pair, np.uint8(0), 6) for pair in (llrs[:2], llrs[2:]))
    seen = np.bincount(fixed_plain.f(a, b) + 31, minlength=63) / len(a)
    assert seen == pytest.approx(Densities((1,) * 4, 0.7, 4, 5, 6).at(2, 0), abs=0.003)


def test_forks_go_where_they_are_needed():
    forks = {leaf.position: leaf.forks for leaf in NAMED["paper"].large.leaves}
    assert (forks[992], forks[864]) == (1, 1)  # the most reliable bits of the code
    assert forks[832] > 4
    every = NAMED["paper"].replace(fork_gain=0).large.leaves
    assert every[-1].forks == 31


@pytest.mark.parametrize(
    ("name", "period", "large_cycles"),
    [
        ("paper", 128, 384),
        ("fast", 184, 384),
        ("ecp5", 269, 1696),
        ("ecp5_32", 270, 11340),
        ("ecp5_fast", 269, 11029),
        ("ecp5_max", 235, 10904),
    ],
)
def test_cycle_counts(name, period, large_cycles):
    timing, program = NAMED[name].timing, compile_program(NAMED[name].large)
    assert (timing.frame_period, timing.large_cycles) == (period, large_cycles)
    assert sum(program.profile().values()) == program.cycles
