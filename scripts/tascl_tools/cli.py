"""The `tascl` command. Nothing heavy is imported until a subcommand runs."""

import argparse
import importlib
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from tascl import __version__
from tascl.errors import InputError, ToolError


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that -1:2:0.5 is a value

    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def _command(commands: Any, name: str, summary: str) -> Any:
    """A subcommand with the options that choose a configuration. Returns its own option group."""
    parser = commands.add_parser(name, help=summary, description=summary)
    own = parser.add_argument_group(name)
    add = parser.add_argument_group("configuration").add_argument
    add(
        "--config",
        metavar="NAME|FILE.toml",
        help="paper (the default), fast, small, ecp5, or a file",
    )
    add("--n", type=int, help="code length, 32 to 2048")
    add("--k", type=int, help="information bits, CRC included")
    add("--crc", help="crc6, crc11, crc16, crc24a, crc24b, crc24c, none, or BITS:0xPOLYNOMIAL")
    add("--frozen", type=Path, metavar="FILE", help="a mask, an index list, or an AFF3CT order")
    add("--frozen-form", metavar="FORM", help="how to read that file; it says when it needs this")
    add("--list-small", type=int, metavar="L", help="list size of the first stage, 1 to 32")
    add("--list-large", type=int, metavar="L", help="list size of the second stage, 1 to 32")
    add("--beta", help="t_l / t_s, such as 3, 2.5 or 5/2; auto: as the decoders come")
    add("--zeta", type=int, help="frames that the LLR buffer holds, 0 to 64")
    add("--policy", help="drop-running or drop-new")
    return own


def _parser() -> _Parser:
    parser = _Parser(prog="tascl", description="A two-staged adaptive SCL polar decoder.")
    parser.add_argument("--version", action="version", version=f"tascl {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    add = _command(commands, "cosim", "check the RTL against the model and the chain").add_argument
    add("--sim", default="verilator", help="verilator (the default) or icarus, which runs `small`")
    add("--ebn0", type=float, default=1.5, metavar="DB", help="Eb/N0 at rate K/N (default 1.5)")
    add("--frames", type=int, default=2000, help="default 2000")
    add("--seed", type=int, default=1, help="default 1")
    add("--out", type=Path, default=Path("tascl-out"), metavar="DIR", help="default tascl-out")
    add("--waves", action="store_true", help="write waves.vcd; so does WAVES=1")
    add("--replay", type=Path, metavar="FILE.npy", help="send the frame that a mismatch saved")

    add = _command(commands, "markov", "predict how often the LLR buffer overflows").add_argument
    add("--eps", type=float, required=True, help="the small decoder's failure rate")
    add("--eps-large", type=float, metavar="EPS", help="the large one's, for the BLER bounds")
    add("--matrix", action="store_true", help="show the transition matrix too")
    add("--json", action="store_true", help="print a JSON object")

    _command(commands, "lint", "run Verilator's -Wall lint on the RTL")
    for name, summary in {
        "coverage": "measure code and functional coverage, and hold it to the limits",
        "mutate": "apply single faults to the RTL, and see which the regression catches",
        "formal": "prove the queue and the reorder buffer",
    }.items():
        add = commands.add_parser(name, help=summary, description=summary).add_argument
        add("--out", type=Path, default=Path("tascl-out", name), metavar="DIR")
        add("--jobs", type=int, default=os.cpu_count(), help="default: every core")
        if name != "formal":
            add("--seed", type=int, default=1, help="default 1")
        if name == "mutate":
            add("--count", type=int, default=110, help="default 110")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """0: good. 1: a check failed. 2: bad input."""
    try:
        arguments = _parser().parse_args(argv)
        command = importlib.import_module(f"tascl_tools.commands.{arguments.command}")
        return int(command.run(arguments))
    except InputError as error:
        print(f"tascl: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        print(f"tascl: {error.filename or 'error'}: {error.strerror or error}", file=sys.stderr)
        return 2
    except ToolError as error:
        print(f"tascl: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("tascl: interrupted", file=sys.stderr)
        return 130
