"""The clock, and reading pins without letting an X pass for a 0."""

from typing import Any

from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import Timer

PERIOD = 2  # simulator steps a cycle


def start_clock(clk: Any) -> None:
    Clock(clk, PERIOD, "step", impl="gpi").start()


def cycle() -> int:
    """At a rising edge: the number of the cycle that this edge samples."""
    return int(get_sim_time("step")) // PERIOD


async def skip_cycles(clk: Any, count: int) -> None:
    """From one rising edge to a later one, without waking in between."""
    if count > 0:
        await Timer(count * PERIOD - 1, "step")
        await clk.rising_edge


def read(pin: Any) -> int:
    text = pin._handle.get_signal_val_binstr()  # `pin.value` takes several times as long
    try:
        return int(text, 2)
    except ValueError:
        raise AssertionError(f"{pin._name} is {text[:64]} in cycle {cycle()}") from None
