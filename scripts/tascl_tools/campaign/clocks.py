"""The datapaths among which `tascl design` chooses, and their clocks on an LFE5U-85F-8."""

from math import log2
from typing import NamedTuple

from tascl.core.config import NAMED, Config


class Clock(NamedTuple):
    mhz: float
    routed: bool = False  # if not, it is an estimate


# From docs/hardware.md, for speed grade 8. A core that was never routed gets 1 ns for each level of
# its logic, which is what the routed ones take.
CLOCKS = {
    "ecp5": Clock(61.7, routed=True),
    "ecp5_32": Clock(77.1, routed=True),
    "ecp5_fast": Clock(75.4, routed=True),
    "ecp5_max": Clock(94.2, routed=True),
    "nr": Clock(77.2, routed=True),
    "nr_rx": Clock(74.8, routed=True),
    "paper": Clock(1000 / 44),
    "small": Clock(1000 / 31),
}
# Doubling the small decoder's list leaves this share of the clock, as placed for ecp5_32.
_DOUBLED_SMALL_LIST = 0.88

_DATAPATHS = ("datapath_large", "datapath_small")
_SHAPE = (
    *_DATAPATHS,
    *("lanes_small", "lanes_large"),
    *("leaf_small", "leaf_large", "fuse_small", "fuse_large", "list_short", "overlap"),
)


def datapaths(config: Config) -> list[Config]:
    """The core as it is, and its code and lists on each other named core's datapath."""
    if config.list_large == 1:
        return [config]

    def kind(core: Config) -> tuple[str, str, bool]:
        return core.datapath_large, core.datapath_small, bool(core.short)

    found = {kind(config): config}
    for core in map(NAMED.__getitem__, CLOCKS):
        shape = {name: getattr(core, name) for name in _SHAPE}
        fits = not core.short or (
            core.list_short < config.list_large and config.policy != "drop-new"
        )
        if fits and core.core.name == config.core.name:
            found.setdefault(kind(core), config.replace(**shape))
    return list(found.values())


def clock_of(config: Config) -> Clock:
    """The clock of the most similar named core. It is routed only if their decoders are alike."""

    def differences(name: str) -> list[bool]:
        sizes = ("table_codes", "rx_decoders", "n", "list_small", "list_large")
        settings = (*_DATAPATHS, *sizes, *_SHAPE)
        return [getattr(config, each) != getattr(NAMED[name], each) for each in settings]

    nearest = min(CLOCKS, key=differences)
    mhz, routed = CLOCKS[nearest]
    doublings = max(log2(config.list_small / NAMED[nearest].list_small), 0)
    mhz = round(mhz * _DOUBLED_SMALL_LIST**doublings, 1)
    return Clock(mhz, routed and not any(differences(nearest)))
