"""The command line's grammar. It imports nothing heavy, so that `--help` is quick."""

import argparse
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from tascl import __version__
from tascl.errors import InputError

from .flag_values import bursts, count, jobs, or_any, ratio, rnti

Add = Callable[..., Any]

_OUT = Path("tascl-out")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that -1:2:0.5 is a value

    def error(self, message: str) -> NoReturn:
        raise InputError(message)


class _Level(argparse.Action):
    """`--ebn0` or `--snr`; each may be repeated, as other flags may."""

    def __call__(self, parser: Any, given: Any, value: Any, flag: str | None = None) -> None:
        if vars(given).setdefault("level_flag", flag) != flag:
            raise InputError("give --ebn0 or --snr, not both")
        setattr(given, self.dest, value)


def _level(add: Add, text: str, default: object = None, kind: type = float) -> None:
    add("--ebn0", action=_Level, type=kind, default=default, metavar="DB", help=text)
    snr = "in place of --ebn0: 1/σ², the Es/N0 of a QPSK symbol"
    add("--snr", action=_Level, type=kind, metavar="DB", help=snr)


def _scramblings(add: Add, ssb_index: str) -> None:
    add("--cell-id", type=int, metavar="C", help="for bch: with PBCH's scramblings; 0 to 1007")
    add("--ssb-index", type=or_any(count), metavar="I", help=f"with --cell-id: {ssb_index}")
    add("--l-max", type=int, metavar="M", help="with --cell-id: 4, 8 (the default) or 64")
    add("--descrambled", action="store_true", help="with --cell-id: without the second scrambling")
    add(
        "--scrambling-id",
        type=int,
        metavar="N",
        help="for dci or uci: with the scrambling of PDCCH or PUCCH; usually the cell id",
    )
    add("--scrambling-rnti", type=rnti, metavar="X", help="with --scrambling-id; default 0")


def _code(add: Add) -> None:
    add(
        "--config",
        metavar="NAME|FILE.toml",
        help="paper (default), fast, small, ecp5, ecp5_32, ecp5_fast, ecp5_max, nr (with --code), "
        "nr_rx, or a file",
    )
    add(
        "--code",
        action="append",
        dest="codes",
        metavar="SPELLING",
        help="uci:A:G, dci:A:G, bch or polar:N:K:CRC; repeat it for a table of several",
    )
    add(
        "--rnti",
        action="append",
        dest="rntis",
        type=or_any(rnti),
        metavar="X",
        help="of DCI, as 17921 or 0x4601; default 0. decode takes several, or any",
    )
    add("--n", type=int, help="code length, 32 to 2048")
    add("--k", type=int, help="information bits, CRC included")
    add("--crc", help="crc6, crc11, crc16, crc24a, crc24b, crc24c, none, or BITS:0xPOLYNOMIAL")
    add("--frozen", type=Path, metavar="FILE", help="a mask, indices, an order or reliabilities")
    add("--frozen-form", metavar="FORM", help="how to read that file; it says when it needs this")
    add(
        "--systematic",
        action=argparse.BooleanOptionalAction,
        help="the payload and CRC stand in the codeword, as AFF3CT encodes by default",
    )


def _configuration(add: Add) -> None:
    _code(add)
    add("--list-small", type=int, metavar="L", help="list size of the small decoder, 1 to 32")
    add("--list-large", type=int, metavar="L", help="list size of the large decoder, 1 to 32")
    add("--list-short", type=int, metavar="L", help="that a serial large decoder runs first; or 0")
    add("--beta", help="t_l / t_s, such as 3, 2.5 or 5/2; auto: as the decoders come")
    add("--zeta", type=int, help="frames that the LLR buffer holds, 0 to 64")
    add("--policy", help="drop-running, drop-new or stall")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _common(add: Add, *names: str, out: Path = _OUT) -> None:
    options: dict[str, dict[str, Any]] = {
        "seed": {"type": int, "default": 1, "help": "default 1"},
        "out": {"type": Path, "default": out, "metavar": "DIR", "help": f"default {out}"},
        "jobs": {"type": jobs, "default": usable_cores(), "help": "default: every core"},
        "scheduler": {"metavar": "ADDRESS", "help": "run on a Dask cluster, not on local cores"},
        "arithmetic": {
            "default": "fixed",
            "help": "fixed (the default); minsum or exact, in floats",
        },
        "json": {"action": "store_true", "help": "print a JSON object"},
        "bursts": {
            "type": bursts,
            "metavar": "DEPTH_DB:SHARE:LENGTH",
            "help": "a Gilbert–Elliott channel: 1:0.1:20 is 1 dB worse for a tenth of the frames, "
            "20 at a time on average",
        },
        "format": {
            "help": "by default as the file shows: npy, npz, mat, sigmf, text, readmemh, readmemb, "
            "coe, mif, ila, or raw float32, float64, int8, int16, int32, uint8, uint16, complex64 "
            "or complex128"
        },
        "layout": {"help": "a frame is one of the rows, one of the columns, or part of a stream"},
        "variable": {
            "metavar": "NAME",
            "help": "one of several arrays, as rx.llr; or a table's columns, as llr or 2-129",
        },
    }
    for name in names:
        add(f"--{name}", **options[name])


def _cosim(add: Add) -> None:
    """check the RTL against the model and the chain"""
    add("--sim", default="verilator", help="verilator (the default) or icarus, which runs `small`")
    _level(add, "Eb/N0 at rate K/N; default 1.5, 1 on Icarus, or with a table each code's own")
    add("--frames", type=count, help="default 2000, or 300 on Icarus; fewer with a table")
    add("--rough", action="store_true", help="add pauses, backpressure, resets and bad frames")
    add("--jobs", type=jobs, help="cores to use; the counts do not depend on it")
    _common(add, "bursts", "out")
    seed = os.environ.get("COCOTB_RANDOM_SEED") or 1
    add("--seed", type=int, default=seed, help="default: COCOTB_RANDOM_SEED, or 1")
    add("--waves", action="store_true", help="write waves.fst and its layout; so does WAVES=1")
    add("--replay", type=Path, metavar="FILE.npy", help="send the frame that a mismatch saved")


def _verify(add: Add) -> None:
    """check any polar decoder in Verilog"""
    add("files", type=Path, nargs="+", metavar="FILE", help="its Verilog or SystemVerilog")
    add("--top", required=True, metavar="MODULE", help="its top module")
    add("--ports", type=Path, metavar="FILE.toml", help="how its ports differ from ours")
    several: dict[str, Any] = {"action": "append", "default": []}
    add("--parameter", "-G", **several, metavar="NAME=VALUE", help="of the top module")
    add("--define", "-D", **several, metavar="NAME[=TEXT]", help="a macro")
    add("--include", "-I", **several, type=Path, metavar="DIR", help="a folder of included files")
    add("--list", type=int, metavar="L", help="of the reference; 1 is SC; default: list_large")
    add("--loss", type=float, metavar="DB", help="allowed, behind the textbook; default 0.25")
    add("--exact", action="store_true", help="hold it bit for bit to fixed-point min-sum")
    add("--reference", metavar="FILE.py:FUNCTION", help="hold it bit for bit to your own model")
    _level(add, "as 2.5, 1,2,3 or 1:3:0.5; default: where one frame in ten fails", kind=str)
    add("--frames", type=count, help="at each level; default 3000, or 1000 on Icarus")
    add("--sim", default="verilator", help="verilator (the default), or icarus, which sees X")
    add("--timeout", type=count, metavar="CYCLES", help="with no result, after which it has hung")
    add("--waves", action="store_true", help="record the first check that fails")
    _common(add, "seed", "out", out=_OUT / "verify")


def _decode(add: Add) -> None:
    """decode a file of LLRs with the model or the RTL"""
    add("file", type=Path, metavar="FILE", help="NumPy, MATLAB, text, a memory image, SigMF or raw")
    add("-o", "--output", type=Path, required=True, metavar="OUT", help=".npy, .csv, .txt or .mat")
    add("--status", type=Path, metavar="FILE.csv", help="default: OUT's name with .status.csv")
    add("--engine", default="model", help="model (the default), verilator or icarus")
    add("--decoder", default="ta", help="ta (both decoders, the default), small or large")
    _common(add, "arithmetic")
    add(
        "--values",
        metavar="KIND",
        help="what the file holds: llr, bits, p0, p1, ratio, offset, wrapped, sign-magnitude, bpsk "
        "or qpsk; by default LLRs, unless they look otherwise",
    )
    add(
        "--value-bits",
        type=int,
        metavar="BITS",
        help="the width of a value in an image, or wrapped",
    )
    add("--word-order", metavar="ORDER", help="of several values a word: low-first or high-first")
    add("--negate", action="store_true", help="the file holds ln(P(1)/P(0))")
    add("--bit-reversed", action="store_true", help="its frames are in bit-reversed order")
    add(
        "--scale",
        type=ratio,
        help="multiply its values by this, as 0.5 or 1/256, to get true LLRs",
    )
    add("--quantised", "--quantized", action="store_true", help="it holds the core's integers")
    _common(add, "format", "layout", "variable")
    _scramblings(add, "0 by default; any finds each frame's")


def _encode(add: Add) -> None:
    """make codewords, or noisy LLRs"""
    add("file", type=Path, nargs="?", metavar="FILE", help="payload bits; by default random ones")
    add("-o", "--output", type=Path, required=True, metavar="OUT", help=".npy .csv .mat .f32 .i8")
    add("--frames", type=count, help="random payloads to make; default 10")
    add("--payload", type=Path, metavar="FILE", help="also write the payloads here")
    _level(add, "write LLRs at this Eb/N0, not codewords")
    add("--quantised", "--quantized", action="store_true", help="as the core's integers")
    _common(add, "seed", "format", "layout", "variable")
    _scramblings(add, "0 by default")


def _markov(add: Add) -> None:
    """predict how often the LLR buffer overflows, or what its stalls cost"""
    add("--eps", type=float, required=True, help="the small decoder's failure rate")
    add("--eps-large", type=float, metavar="EPS", help="the large one's, for the BLER bounds")
    add("--eps-short", type=float, metavar="EPS", help="a short list's, among the frames it gets")
    add("--matrix", action="store_true", help="show the transition matrix too")
    _common(add, "json")


def _sweep(add: Add) -> None:
    """measure BLER and overflow curves; run it again to resume"""
    _level(add, "2, 1,2 or the default, %(default)s", "1.0:2.5:0.25", str)
    add("--noise-only", action="store_true", help="send nothing, and count false alarms")
    add("--frames", type=count, default=100_000, help="at most, a point; default %(default)s")
    add("--errors", type=count, help="end a point once it has this many block errors")
    add("--engine", default="model", help="model (the default) or verilator")
    add("--decoder", default="ta", help="ta (the default), small, large, adaptive, a list, or all")
    add("--channel", default="awgn", help="awgn (the default), or rayleigh: each bit fades alone")
    _common(add, "arithmetic", "bursts", "seed", "jobs", "scheduler", "out", out=_OUT / "sweep")


def _plot(add: Add) -> None:
    """lay the error rates of several runs over one another, with their intervals"""
    add("folders", type=Path, nargs="+", metavar="DIR", help="with a results.csv, as a sweep's")
    add("-o", "--output", type=Path, required=True, metavar="FILE", help=".pdf, .svg or .png")
    add("--by-snr", action="store_true", help="against 1/σ², in place of Eb/N0")


def _design(add: Add) -> None:
    """choose the datapath, L_s, β, ζ and the policy for an SNR and an allowed loss"""
    _level(add, "Eb/N0 at rate K/N; this or --snr is needed")
    add("--loss", default="10%", help="of BLER, or of throughput under stall; %(default)s, or 0.1")
    add("--eps-large", type=float, metavar="EPS", help="the large decoder's BLER, if it is known")
    add("--frames", type=count, default=300_000, help="at most, to measure that; %(default)s")
    add("--datapath", help="only direct, pipelined or serial; by default all three")
    add("--mhz", type=float, help="one clock for all rows, and so only one datapath")
    add("--pick", type=int, default=1, metavar="ROW", help="the choice to write; default 1")
    add("-o", "--output", "--out", type=Path, metavar="FILE.toml", help="where to write it")
    _common(add, "bursts", "seed", "json")


def _export(add: Add) -> None:
    """write a self-contained core, with its own bench"""
    add("--frames", type=count, default=10, help="in the bench's vectors; default 10")
    add(
        "--load",
        action="append",
        dest="loads",
        metavar="[ENTRY=]SPELLING",
        help="a code to write into a table core at run time, by default into its first free entry; "
        "ENTRY=none empties one. It may be repeated",
    )
    add("--force", action="store_true", help="replace files in DIR that differ")
    _common(add, "seed", "out", out=_OUT / "core")


def _synth(add: Add) -> None:
    """count a core's resources, place and route it, or estimate it in silicon"""
    add(
        "--target",
        help="xilinx (7-series), ecp5 or asic; by default xilinx, and both for ecp5* and nr*",
    )
    add("--simulate", type=count, metavar="FRAMES", help="check the netlist on so many")
    add("--estimate", action="store_true", help="estimate the clock of the 7-series netlist")
    add("--stock", action="store_true", help="also count the LUTs of Yosys's stock flow")
    add("--seed", type=int, default=1, help="of the placer, and of --simulate; default 1")
    add("--seeds", type=int, metavar="N", help="route with N seeds from --seed on; give the median")
    add("--mhz", type=float, help="route again what misses this clock; slow if it is out of reach")
    add("--part", help="an ECP5, such as LFE5UM5G-45F; default LFE5U-85F")
    add("--package", help="such as CABGA381 or BG381; by default the part's largest")
    add("--speed", type=int, metavar="GRADE", help="6, 7 or 8 (the fastest, and the default)")
    add("--boards", action="store_true", help="also route for the chips of three common boards")
    add("--liberty", type=Path, metavar="FILE", help="for asic: the library of standard cells")
    add("--node", type=float, metavar="NM", help="of that library, for scaling; default 130")
    add(
        "--wire-load",
        action="append",
        metavar="NAME",
        help="a model in the library, or none; repeat it; by default none and the library's own",
    )
    _common(add, "out", out=_OUT / "synth")


def _reproduce(add: Add) -> None:
    """redraw the paper's results, or with --config nr those of 5G NR"""
    add("--frames", type=count, default=1_000_000, help="at most, a point; default %(default)s")
    add(
        "--rtl-frames",
        type=count,
        default=8192,
        help="for a paper's RTL point; 0 for none; %(default)s",
    )
    _common(add, "seed", "jobs", "scheduler", "out", out=_OUT / "reproduce")


def _bench(add: Add) -> None:
    """measure the model's and the RTL's speed on one core"""
    add("--aff3ct", type=Path, metavar="PATH", help="an AFF3CT program to run beside it")
    _level(add, "default 2.0", 2.0)
    add("--seconds", type=float, default=3, help="for each figure; default 3")
    add("--no-rtl", action="store_true", help="leave out the RTL, and its build")
    _common(add, "seed", "json")


def _lint(add: Add) -> None:
    """run Verilator's -Wall lint on the RTL"""


def _coverage(add: Add) -> None:
    """measure code and functional coverage, and hold it to the limits"""
    _common(add, "seed", "jobs", "out", out=_OUT / "coverage")


def _mutate(add: Add) -> None:
    """apply single faults to the RTL, and see which the regression catches"""
    add("--count", type=int, default=110, help="default 110")
    _common(add, "seed", "jobs", "out", out=_OUT / "mutate")


def _formal(add: Add) -> None:
    """prove the queue, the reorder buffer, the policy stall and the bus"""
    _common(add, "jobs", "out", out=_OUT / "formal")


_CONFIGURED = [_cosim, _decode, _encode, _markov, _sweep, _design, _export, _synth]
_CONFIGURED += [_reproduce, _bench, _lint]
_SIGNOFF = [_lint, _coverage, _mutate, _formal]


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="tascl", description="A two-staged adaptive SCL polar decoder.")
    top.add_argument("--version", action="version", version=f"tascl {__version__}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for define in (_verify, *_CONFIGURED, _plot, _coverage, _mutate, _formal):
        name = define.__name__.removeprefix("_")
        command = commands.add_parser(name, help=define.__doc__, description=define.__doc__)
        command.set_defaults(module=f"signoff.{name}" if define in _SIGNOFF else name)
        define(command.add_argument_group(name).add_argument)
        if define in _CONFIGURED:
            _configuration(command.add_argument_group("configuration").add_argument)
        elif define is _verify:
            _code(command.add_argument_group("the code").add_argument)
    return top
