"""A cocotb bench with lzwsim as its scoreboard: see docs/your-bench.md.

python cocotb_bench.py ../cores/byte_encoder.v
"""

import logging
import random
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import cocotb
import lzwsim
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, with_timeout
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource


def pauses() -> Iterator[bool]:
    while True:
        yield random.random() < 0.2


@cocotb.test()
async def the_encoder_writes_the_models_bytes(dut: Any) -> None:
    # cocotbext-axi tells of each signal and each frame, and uses calls that cocotb has deprecated.
    logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.WARNING)
    warnings.simplefilter("ignore", DeprecationWarning)
    dut.rst.value = 1
    Clock(dut.clk, 10, unit="ns").start()
    await ClockCycles(dut.clk, 4)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst)
    for side in source, sink:
        side.set_pause_generator(pauses())
    dut.rst.value = 0

    coverage = lzwsim.Coverage(format="gif")
    # A sample, so that this takes seconds. With no tkeep, a packet cannot be empty.
    packets = [packet for packet in lzwsim.stimulus(format="gif", max_bytes=600) if packet.plain]
    for packet in packets[::20]:
        cocotb.log.info(packet.name)
        await source.send(packet.plain)
        frame = await with_timeout(sink.recv(), 1, "ms")
        lzwsim.compare(packet.plain, frame.tdata, format="gif")
        coverage.add(packet.plain, frame.tdata)
    cocotb.log.info(f"reached {coverage}")


if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(sources=sys.argv[1:], hdl_toplevel="byte_encoder", timescale=("1ns", "1ps"), always=True)
    tests, failures = get_results(runner.test(test_module="cocotb_bench", hdl_toplevel="byte_encoder"))
    sys.exit(tests == 0 or failures > 0)
