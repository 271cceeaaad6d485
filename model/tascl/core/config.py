"""The one description of a core, from which the model, the bench and the RTL are all set up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from ..channel.awgn import full_scale, noise_sigma
from ..channel.recovery import GAIN_BITS, gain
from ..codes.code import PolarCode
from ..codes.construction import NR_MAX_LENGTH, gaussian_order, nr_order
from ..codes.crc import Crc
from ..codes.nr.message import MAX_RNTI, NrCode
from ..codes.rivals import widest_spread
from ..codes.spelling import Code, Entry
from ..decoders.tree import DecoderSpec, cut_tree
from ..errors import InputError, check_choice, check_integer
from .settings import SPELT, Settings

if TYPE_CHECKING:
    from .kinds.base import Core
    from .timing import Timing

Rntis = int | Sequence[int] | str  # one, several, or "any"

# A miss of the short list costs only time. A fork lasts a thousandth as long as the long list and
# is paid by a tenth of all frames, so it is worth having if it rescues this share of them.
_SHORT_FORK_GAIN = 1e-4


@dataclass(frozen=True, kw_only=True)
class Config(Settings):
    """Checked settings, and the code, the decoders and the core that follow from them.

    With several `codes`, the rest of the model sees the first: `select` gives another.
    """

    def __str__(self) -> str:
        short = f"{self.list_short}/" if 0 < self.list_short < self.list_large else ""
        lists = f"L = {self.list_small}/{short}{self.list_large}"
        code = f"({self.n}, {self.k}, {self.crc}{', systematic' if self.systematic else ''})"
        return f"{', '.join(self.codes) or code}, {lists}, ζ = {self.zeta}, {self.policy}"

    def replace(self, **changes: Any) -> "Config":
        for name in changes:
            check_choice("setting", name, self.__dataclass_fields__)
        if changes.get("fuse_large") and self.datapath_large == "pipelined":
            changes.setdefault("datapath_large", "direct")  # the only one that fuses
        if changes.get("fuse_small"):
            changes.setdefault("datapath_small", "direct")  # likewise
        if changes.get("codes"):
            changes.setdefault("information", None)
        if "rnti" in changes:
            changes.setdefault("other_rntis", ())
        result = replace(self, **changes)
        for name in SPELT:
            if changes.get(name, getattr(result, name)) != getattr(result, name):
                raise InputError(f"{name} follows from the code {result.codes[0]}: leave it out")
        return result

    def select(self, code: int, rnti: Rntis | None = None) -> "Config":
        """The same core with only one code of its table, and with these RNTIs if any are given."""
        check_integer("code, an index into the table,", code, 0, max(len(self.codes) - 1, 0))
        if rnti is None:
            return self if len(self.codes) < 2 else _selected(self, code, None)
        if isinstance(rnti, list | tuple):
            rnti = tuple(rnti)
        for each in rnti if isinstance(rnti, tuple) else [rnti]:
            if not isinstance(each, str):  # before the cache, which would take True for 1
                check_integer("the RNTI", each, 0, MAX_RNTI)
        return _selected(self, code, rnti)

    def each_code(self) -> list["Config"]:
        return [self.select(index) for index in range(max(len(self.codes), 1))]

    @cached_property
    def _entry(self) -> Entry | None:
        return Entry.parse(self.codes[0]) if self.codes else None

    @property
    def channel(self) -> str | None:
        """Of an NR code: "uci", "dci" or "bch"."""
        return self._entry.nr.channel if self._entry and self._entry.nr else None

    @property
    def straight_to_list(self) -> bool:
        """Whether every frame is taken to fail the small decoder, its CRC being too weak."""
        asked = bool(self._entry and self._entry.straight_to_list)
        return asked or self.any_rnti or self.core.distrusts_small

    @property
    def any_rnti(self) -> bool:
        """Whether its code is a DCI that is to pass under whichever RNTI it shows."""
        return self.other_rntis == "any" and self.channel == "dci"

    @property
    def input_scale(self) -> float:
        """An input byte is round(input_scale · LLR)."""
        return self.nr_input_scale if isinstance(self.code, NrCode) else self.llr_scale

    @property
    def step_scale(self) -> float:
        """The decoders' steps in an LLR of 1."""
        if not isinstance(self.code, NrCode):
            return self.llr_scale
        return (
            self.input_scale * gain(self.code, self.input_scale, self.llr_scale) / (1 << GAIN_BITS)
        )

    @cached_property
    def code(self) -> Code:
        if self._entry and self._entry.nr:
            others = None if isinstance(self.other_rntis, str) else self.other_rntis
            code = replace(self._entry.nr, rnti=self.rnti, other_rntis=others)
            return code.block if self._entry.recovered else code
        information = self.information
        if information is None:
            if self.construction == "ga" or self.n > NR_MAX_LENGTH:
                order = gaussian_order(self.n, noise_sigma(self.design_ebn0, self.k / self.n))
            else:
                order = nr_order(self.n)
            information = tuple(sorted(order[-self.k :].tolist()))
        return PolarCode(self.n, information, Crc.parse(self.crc), self.systematic)

    @cached_property
    def small(self) -> DecoderSpec:
        shape = self.lanes_small, self.leaf_small, self.fuse_small
        spec = self._decoder(self.list_small, self.fork_gain, *shape)
        if self.datapath_small == "direct" or self.list_small > 1:
            return spec
        return replace(spec, fuse=0, datapath=self.datapath_small)

    @cached_property
    def large(self) -> DecoderSpec:
        return self._large(self.list_large, self.fork_gain)

    @cached_property
    def short(self) -> DecoderSpec | None:
        """What the large decoder runs first, if it has a list that is shorter."""
        if not 0 < self.list_short < self.list_large:
            return None
        return self._large(self.list_short, _SHORT_FORK_GAIN)

    def _large(self, list_size: int, fork_gain: float) -> DecoderSpec:
        shape = self.lanes_large, self.leaf_large, self.fuse_large
        spec, datapath = self._decoder(list_size, fork_gain, *shape), self.datapath_large
        if datapath == "direct" or list_size == 1:
            return spec
        return replace(
            spec, fuse=0, datapath=datapath, overlap=self.overlap and datapath == "serial"
        )

    @property
    def beat_lanes(self) -> int:
        """LLRs in an input beat."""
        return min(self.input_lanes, self.n // 2)

    @cached_property
    def core(self) -> "Core":
        """The hardware that these settings describe."""
        from .kinds import core_of  # the kinds are built on this module

        return core_of(self)

    @cached_property
    def timing(self) -> "Timing":
        return self.core.timing()

    def require_crc(self, hint: str = "") -> None:
        if not self.code.crc.bits:
            raise InputError(
                f"two-stage decoding needs a CRC, to tell which frames to decode again{hint}"
            )

    def _decoder(
        self, list_size: int, fork_gain: float, lanes: int, leaf_size: int, fuse: int
    ) -> DecoderSpec:
        lanes = min(lanes, self.n // 2)
        leaf_size = min(leaf_size, lanes)
        code, scale = self.code.block, self.step_scale
        # A lead that saturated LLRs or metrics could never give would fail every frame.
        largest_step = min(full_scale(self.channel_bits), (1 << self.metric_bits) - 1)
        spec = DecoderSpec(
            code=code,
            list_size=list_size,
            leaves=cut_tree(code, leaf_size, list_size),
            lanes=lanes,
            leaf_size=leaf_size,
            fuse=min(fuse, leaf_size),
            channel_bits=self.channel_bits,
            llr_bits=self.llr_bits,
            metric_bits=self.metric_bits,
            checked=self.checked_paths if self.channel else None,
            lead=min(round(code.lead * scale), largest_step // 2),
            widest_spread=widest_spread(self.channel_bits),
        )
        return self.core.tuned(spec, fork_gain)


@lru_cache(maxsize=64)
def _selected(config: Config, code: int, rnti: Rntis | None) -> Config:
    changes = {} if rnti is None else {"rnti": rnti}
    return config.replace(
        codes=config.codes[code : code + 1], information=config.information, **changes
    )


NAMED = {
    "paper": Config(),
    "fast": Config(list_small=2, fuse_small=64, beta=None),
    "small": Config(
        n=128,
        k=64,
        crc="crc11",
        list_large=8,
        zeta=1,
        lanes_small=32,
        lanes_large=32,
        leaf_small=16,
        leaf_large=16,
        input_lanes=16,
        output_bytes=4,
    ),
    "ecp5": Config(
        list_large=8,
        beta=None,
        lanes_small=64,
        lanes_large=8,
        leaf_small=16,
        leaf_large=8,
        fuse_small=0,
        fuse_large=0,
        datapath_large="pipelined",
        fork_gain=2e-5,
        input_lanes=8,
        output_bytes=1,
    ),
}
NAMED["ecp5_32"] = NAMED["ecp5"].replace(
    list_large=32, datapath_large="serial", lanes_large=64, leaf_large=16, fork_gain=2e-6, beta=42
)
NAMED["ecp5_fast"] = NAMED["ecp5_32"].replace(
    list_short=4, overlap=True, beta=None, zeta=23, early_output=True
)
NAMED["ecp5_max"] = NAMED["ecp5_fast"].replace(datapath_small="interleaved", beta="232/5", zeta=27)
NAMED["nr"] = NAMED["ecp5_32"].replace(
    codes=[
        "bch",
        *(f"dci:40:{108 * level}" for level in (1, 2, 4, 8, 16)),
        *("uci:12:108", "uci:16:216", "uci:64:432", "uci:512:864", "uci:512:1728"),
    ],
    beta=None,
    zeta=4,
    policy="stall",
    early_output=True,
    lanes_small=32,
    lanes_large=32,
    leaf_large=8,
    overlap=True,
    metric_bits=10,
    table_codes=32,
    input_lanes=4,
)
NAMED["nr_rx"] = NAMED["nr"].replace(
    table_codes=0, rx_decoders=2, zeta=15, leaf_large=16, input_lanes=8, output_bytes=8
)
