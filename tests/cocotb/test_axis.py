"""The exported cores under cocotbext-axi, a driver that knows nothing of lzwsim.

Run it in a folder that holds an export, and for each NAME the files NAME.plain and NAME.packed
(a bare PDF stream).
"""

import itertools
import os
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.runner import get_results, get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

PDF_EARLY_CHANGE_0 = {
    "table_size": 4096,
    "literal_bits": 8,
    "first_width": 9,
    "max_width": 12,
    "msb_first": 1,
    "has_clear": 1,
    "has_end": 1,
    "early_change": 0,
    "groups": 0,
    "clear_rule": 1,
}


def pauses(seed: int) -> "itertools.cycle[bool]":
    dice = random.Random(seed)
    return itertools.cycle([dice.random() < 0.3 for _ in range(997)])


@cocotb.test(timeout_time=5, timeout_unit="ms")
async def packets_back_to_back_under_pauses(dut) -> None:
    is_decoder = hasattr(dut, "cfg_has_limit")
    settings = PDF_EARLY_CHANGE_0 | ({"has_limit": 0, "limit": 0} if is_decoder else {})
    for name, value in settings.items():
        getattr(dut, f"cfg_{name}").value = value
    dut.rst.value = 1
    cocotb.start_soon(Clock(dut.clk, 10, unit="ns").start())
    await ClockCycles(dut.clk, 2)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst)
    source.set_pause_generator(pauses(1))
    sink.set_pause_generator(pauses(2))
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0

    plain = sorted(Path(os.environ["VECTORS"]).glob("*.plain"))
    pairs = [(path.read_bytes(), path.with_suffix(".packed").read_bytes()) for path in plain]
    pairs = [pair[::-1] if is_decoder else pair for pair in pairs]
    assert pairs
    for sent, _ in pairs:
        await source.send(sent)
    for _, expected in pairs:
        assert bytes((await sink.recv()).tdata) == expected


if __name__ == "__main__":
    for top in ["lzw_encoder", "lzw_decoder"]:
        runner = get_runner("icarus")
        runner.build(sources=[f"{top}.v"], hdl_toplevel=top, build_dir=top)
        results = runner.test(test_module="test_axis", hdl_toplevel=top, extra_env={"VECTORS": os.getcwd()})
        assert get_results(results) == (1, 0)
        print(f"{top} passed")
