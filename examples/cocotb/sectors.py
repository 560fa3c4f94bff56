"""Drives a generated BCH decoder from cocotb 1 or 2, through cocotbext-axi's stream source and sink.

Run it as a script. It writes the core into ./build, and simulates it with Icarus. CELLCODE names
the command, if that is not on the PATH.
"""

import itertools
import os
import random
import subprocess
import sys
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

try:
    from cocotb_tools.runner import get_results, get_runner
except ImportError:  # cocotb 1
    from cocotb.runner import get_results, get_runner

# 32 bytes of data, and 36 check bits that correct 4 errors.
SPEC, DATA_BYTES, CELLS, MOST_ERRORS = "bch:m=9,t=4,k=256", 32, 292, 4


def cellcode(*arguments: str, data: bytes = b"") -> bytes:
    command = [os.environ.get("CELLCODE", "cellcode"), *arguments]
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def sectors_come_back(core: Any) -> None:
    cocotb.start_soon(Clock(core.clk, 10, "ns").start())
    source = AxiStreamSource(AxiStreamBus.from_prefix(core, "s_axis"), core.clk, core.rst)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(core, "m_axis"), core.clk, core.rst)
    source.set_pause_generator(itertools.cycle([0, 0, 0, 1]))
    sink.set_pause_generator(itertools.cycle([0, 1, 1, 0, 0]))
    core.rst.value = 1
    await ClockCycles(core.clk, 2)
    core.rst.value = 0

    chance = random.Random(1)
    sectors = [chance.randbytes(DATA_BYTES) for _ in range(MOST_ERRORS + 2)]
    for errors, data in enumerate(sectors):
        sector = bytearray(cellcode("encode", SPEC, "--raw", data=data))
        for bit in chance.sample(range(CELLS), errors):
            sector[bit // 8] ^= 0x80 >> bit % 8
        await source.send(sector)

    for errors, data in enumerate(sectors):
        frame = await sink.recv(compact=False)
        count, is_lost = divmod(frame.tuser[-1], 2)
        if errors <= MOST_ERRORS:
            assert (bytes(frame.tdata), count, is_lost) == (data, errors, 0)
        else:
            assert is_lost


def main() -> None:
    cellcode("gen", SPEC, "--block", "decoder", "--lanes", "8", "--name", "sector_decoder", "-o", "build")
    runner = get_runner("icarus")
    runner.build(
        sources=["build/sector_decoder.v"], hdl_toplevel="sector_decoder", build_dir="build", timescale=("1ns", "1ns")
    )
    tests, failures = get_results(runner.test(hdl_toplevel="sector_decoder", test_module="sectors"))
    sys.exit(0 if tests and not failures else 1)


if __name__ == "__main__":
    main()
