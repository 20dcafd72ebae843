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
from cocotb.triggers import ClockCycles, RisingEdge
from cocotb_tools.runner import get_results, get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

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

# One for each rule of the datasheet, for a core of 4,096 entries.
ILLEGAL = [
    dict.fromkeys(PDF_EARLY_CHANGE_0, 0),
    {"literal_bits": 0},
    {"has_clear": 0},
    {"has_clear": 0, "has_end": 0, "clear_rule": 2},
    {"groups": 1},
    {"first_width": 0},
    {"first_width": 8},
    {"literal_bits": 1, "first_width": 2, "early_change": 1},
    {"first_width": 13},
    {"max_width": 14},
    {"table_size": 258},
    {"table_size": 260, "clear_rule": 3},
    {"table_size": 4097, "max_width": 13},
    {"max_width": 11},
]


def pauses(seed: int) -> "itertools.cycle[bool]":
    dice = random.Random(seed)
    return itertools.cycle([dice.random() < 0.3 for _ in range(997)])


def with_null_bytes(data: bytes, dice: random.Random) -> AxiStreamFrame:
    """Runs of null bytes with junk in them, long enough for null beats, at both ends too."""
    lanes: list[tuple[int, int]] = []
    for byte in [*data, None]:
        lanes += [(dice.randrange(256), 0) for _ in range(dice.choice([0, 0, 1, 2, 9]))]
        lanes += [] if byte is None else [(byte, 1)]
    return AxiStreamFrame(bytes(byte for byte, _ in lanes), tkeep=[keep for _, keep in lanes])


class Bench:
    """A core between a source and a sink that both pause."""

    def __init__(self, dut) -> None:
        self.dut = dut
        self.is_decoder = hasattr(dut, "cfg_has_limit")
        plain = sorted(Path(os.environ["VECTORS"]).glob("*.plain"))
        pairs = [(path.read_bytes(), path.with_suffix(".packed").read_bytes()) for path in plain]
        assert pairs
        self.pairs = [pair[::-1] if self.is_decoder else pair for pair in pairs]
        self.errors: list[int] = []
        self.has_amba_names = hasattr(dut, "aclk")
        self.clock = dut.aclk if self.has_amba_names else dut.clk
        self.reset = dut.aresetn if self.has_amba_names else dut.rst
        self.sent = self.received = 0

    def configure(self, changes: dict[str, int]) -> None:
        limit = {"has_limit": 0, "limit": 0} if self.is_decoder else {}
        for name, value in (PDF_EARLY_CHANGE_0 | limit | changes).items():
            getattr(self.dut, f"cfg_{name}").value = value

    async def start(self) -> "Bench":
        dut = self.dut
        self.configure({})
        active = not self.has_amba_names
        self.reset.value = active
        cocotb.start_soon(Clock(self.clock, 10, unit="ns").start())
        await ClockCycles(self.clock, 2)
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), self.clock, self.reset, active)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), self.clock, self.reset, active)
        self.source.set_pause_generator(pauses(1))
        self.sink.set_pause_generator(pauses(2))
        await ClockCycles(self.clock, 2)
        self.reset.value = not active
        cocotb.start_soon(self.watch_errors())
        return self

    async def watch_errors(self) -> None:
        dut = self.dut
        while True:
            await RisingEdge(self.clock)
            if dut.m_axis_tvalid.value and dut.m_axis_tready.value and dut.m_axis_tlast.value:
                self.errors.append(int(dut.error.value))

    async def send(self, data: bytes | AxiStreamFrame) -> None:
        """If there is a `tuser`, the first beat has the packet's number on it, and the others junk."""
        frame, lanes = AxiStreamFrame(data), self.source.byte_lanes
        self.sent += 1
        frame.tuser = [self.sent % 32] * lanes + [31] * len(frame.tdata)
        await self.source.send(frame)

    async def expect(self, data: bytes, error: int = 0) -> None:
        frame = await self.sink.recv(compact=False)
        assert bytes(byte for byte, keep in zip(frame.tdata, frame.tkeep, strict=True) if keep) == data
        self.received += 1
        if hasattr(self.dut, "m_axis_tuser"):
            assert set(frame.tuser) == {self.received % 32}
        await RisingEdge(self.clock)
        assert self.errors.pop(0) == error


@cocotb.test(timeout_time=5, timeout_unit="ms")
async def packets_back_to_back_under_pauses(dut) -> None:
    bench = await Bench(dut).start()
    for sent, _ in bench.pairs:
        await bench.send(sent)
    for _, expected in bench.pairs:
        await bench.expect(expected)


@cocotb.test(timeout_time=5, timeout_unit="ms")
async def null_bytes_change_nothing(dut) -> None:
    bench, dice = await Bench(dut).start(), random.Random(3)
    for sent, _ in bench.pairs:
        await bench.send(with_null_bytes(sent, dice))
    for _, expected in bench.pairs:
        await bench.expect(expected)


@cocotb.test(timeout_time=5, timeout_unit="ms")
async def illegal_settings_are_refused_and_the_next_packet_is_taken(dut) -> None:
    bench = await Bench(dut).start()
    sent, expected = bench.pairs[0]
    for changes in ILLEGAL:
        bench.configure(changes)
        await bench.send(sent)
        await bench.expect(b"", error=3)
        bench.configure({})
        await bench.send(sent)
        await bench.expect(expected)


if __name__ == "__main__":
    for top in ["lzw_encoder", "lzw_decoder"]:
        runner = get_runner("icarus")
        runner.build(sources=[f"{top}.v"], hdl_toplevel=top, build_dir=top, always=True)
        results = runner.test(test_module="test_axis", hdl_toplevel=top, extra_env={"VECTORS": os.getcwd()})
        assert get_results(results) == (3, 0)
        print(f"{top} passed")
