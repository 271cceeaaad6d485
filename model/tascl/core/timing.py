"""The core's cycle counts, as they are seen at its pins. In NR a frame is one block."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from ..analysis.backlog import Backlog
from ..analysis.markov import Chain
from ..codes.nr.message import NrCode
from ..decoders.tree import DecoderSpec
from ..errors import InputError
from .config import Config
from .picks import picks
from .program import compile_program

_MAX_CYCLES = 1_000_000
_VERDICT_CYCLES = 5  # from the end of a short list's program until the queue can act on it
_BUSY_SLOTS = 10  # of blocks before their verdict, or being sent


@dataclass(frozen=True)
class Timing:
    input_beats: int
    output_beats: int
    frame_period: int  # t_s
    large_cycles: int  # t_l; with a short list, for a frame that needs both
    verdict_delay: int  # from a frame's last input beat to its `small_done`
    output_delay: int  # from there to its first output beat
    backlog: Backlog

    # With early output `output_delay` is only the longest, and a frame may leave once it has these:
    early: bool = False
    result_delay: int = 0  # from its last beat to the small decoder's payload
    settling: int = 0  # from its `large_done` to the large decoder's

    # In a table core the small programs differ, and each must wait for the last traceback.
    small_steps: int = 0
    small_records: int = 0

    @property
    def beta(self) -> Fraction:
        return Fraction(self.large_cycles, self.frame_period)

    @property
    def short_cycles(self) -> int:
        """In place of t_l, for a frame that the short list decodes; 0 if there is no such list."""
        return self.backlog.short_cycles

    @property
    def chain(self) -> Chain:
        short = Fraction(self.short_cycles, self.frame_period)
        return Chain(self.beta, self.backlog.zeta, self.backlog.policy, short)

    @property
    def latency(self) -> int:
        """From the first input beat to the first output beat, when the beats have no gaps."""
        return self.input_beats - 1 + self.verdict_delay + self.output_delay

    @classmethod
    def of(cls, config: Config) -> "Timing":
        code, small, large = (
            config.code,
            compile_program(config.small),
            compile_program(config.large),
        )
        input_beats = ceil(code.sent_bits / code.blocks / config.beat_lanes)
        output_beats = ceil(code.block.payload_bits / (8 * config.output_bytes))
        period, large_cycles = max(small.cycles, input_beats, output_beats), large.cycles
        records = config.table_records if config.table_codes else large.records
        if config.table_codes:
            period, large_cycles = max(period, _table_period(config)), large.cycles + large.records
        if config.early_output:
            large_cycles = max(large_cycles, records + 4)
        least = large_cycles
        period, large_cycles = _lengthened(config, period, least)
        short_cycles = 0
        if config.short:
            period, short_cycles, large_cycles = _with_short_list(
                config, config.short, period, least
            )
        # A table core's slots are fixed, and must hold all that arrives during the longest wait.
        slots, waiting = config.table_slots - _BUSY_SLOTS, config.zeta + 1
        while config.table_codes and period * slots < waiting * large_cycles + records + 32:
            if config.beta is not None and waiting * config.beta >= slots:
                raise InputError(f"a table core with this ζ takes a beta below {slots // waiting}")
            period, large_cycles = _lengthened(config, period + 1, least)
        backlog = Backlog(large_cycles, config.zeta, config.policy, short_cycles)
        return cls(
            input_beats=input_beats,
            output_beats=output_beats,
            frame_period=period,
            large_cycles=large_cycles,
            verdict_delay=small.cycles + 6 + (config.policy == "stall" or config.table_codes > 0),
            output_delay=backlog.capacity + max(small.records, records) + 7,
            backlog=backlog,
            early=config.early_output,
            result_delay=small.cycles + small.records + 6,
            settling=records + 4,
            small_steps=small.cycles,
            small_records=small.records,
        )


def _table_period(config: Config) -> int:
    """What a table core's rate recovery and its output take for a block."""
    code, beats = config.code, config.n // config.beat_lanes
    intake = ceil(code.sent_bits / code.blocks) if isinstance(code, NrCode) else beats + 1
    output = ceil((len(picks(code, config.table_n)) + 8) / code.blocks)
    return max(intake, beats + 5, output, compile_program(config.small).records + 1)


def _with_short_list(
    config: Config, short: DecoderSpec, period: int, long_cycles: int
) -> tuple[int, int, int]:
    """t_s, the short list's time and t_l. Their common unit is large, to keep the chain small.

    The short list has a period at least, so that no two of its tries end between two frames.
    """
    if config.beta is not None and config.beta <= 1:
        raise InputError(f"with a short list beta must be above 1, not {config.beta}")
    least = compile_program(short).cycles + _VERDICT_CYCLES
    while True:
        unit = period // (config.beta.denominator if config.beta else 1)
        short_cycles = unit * ceil(max(least, period) / unit)
        needed = short_cycles + unit * ceil(long_cycles / unit)
        lengthened, large_cycles = _lengthened(config, period, needed)
        if lengthened == period:
            return period, short_cycles, large_cycles
        period = lengthened


def _lengthened(config: Config, period: int, large_cycles: int) -> tuple[int, int]:
    """t_s and t_l, once they meet the configuration's β."""
    if config.beta is None:
        # A whole β keeps the chain of every code of a table small.
        return period, large_cycles + (-large_cycles % period if config.codes else 0)
    up, down = config.beta.as_integer_ratio()
    unit = max(ceil(period / down), ceil(large_cycles / up))
    if max(up, down) * unit > _MAX_CYCLES:
        raise InputError(f"beta {config.beta} makes a frame last over {_MAX_CYCLES} cycles")
    return down * unit, up * unit
