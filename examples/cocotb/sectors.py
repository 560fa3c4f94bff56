"""Tests a generated BCH decoder from cocotb 1 or 2, with cellcode's golden model as the scoreboard.

Run it as a script, with the cellcode package installed. It writes the core into ./build, and simulates it with Icarus.
"""

import itertools
import sys
from typing import Any

import cellcode
import cocotb
import numpy as np
from cellcode.cocotb import Scoreboard, check_stream, to_bytes
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

try:
    from cocotb_tools.runner import get_results, get_runner
except ImportError:  # cocotb 1
    from cocotb.runner import get_results, get_runner

# 32 bytes of data, and 36 check bits that correct 4 errors.
CODE, MOST_ERRORS = cellcode.Code("bch:m=9,t=4,k=256"), 4
CORE = cellcode.generate(CODE, "decoder", lanes=8, name="sector_decoder")
# Sectors with no error, with one, and so on to one too many.
DATA = np.random.default_rng(1).integers(0, 2, (MOST_ERRORS + 2, CODE.data_bits))
READ = [CODE.corrupt(cells, exactly=errors, seed=1) for errors, cells in enumerate(CODE.encode(DATA))]


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def the_core_agrees_with_the_model(dut: Any) -> None:
    cocotb.start_soon(Clock(dut.clk, 10, "ns").start())
    answers = await check_stream(dut, CORE, READ)
    assert [answer.corrected for answer in answers] == [*range(MOST_ERRORS + 1), 0]
    assert answers[-1].lost


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def the_same_with_drivers_of_your_own(dut: Any) -> None:
    cocotb.start_soon(Clock(dut.clk, 10, "ns").start())
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst)
    source.set_pause_generator(itertools.cycle([0, 0, 0, 1]))
    sink.set_pause_generator(itertools.cycle([0, 1, 1, 0, 0]))
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0

    scoreboard = Scoreboard(CORE)
    for cells in READ:
        await source.send(to_bytes(CORE, scoreboard.send(cells)))
    for bits in DATA:
        answer = scoreboard.check(await sink.recv())
        assert answer.lost or np.array_equal(answer.values, bits)


def main() -> None:
    runner = get_runner("icarus")
    runner.build(sources=CORE.write("build")[:1], hdl_toplevel=CORE.name, build_dir="build", timescale=("1ns", "1ns"))
    tests, failures = get_results(runner.test(hdl_toplevel=CORE.name, test_module="sectors"))
    sys.exit(0 if tests and not failures else 1)


if __name__ == "__main__":
    main()
