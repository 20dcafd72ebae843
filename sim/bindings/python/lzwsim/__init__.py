"""The golden model of LZW that lzwsim checks hardware against, with its stimulus.

A *packet* is one whole input, and its *stream* is the codes alone, with no file around them. Each function and class
takes the command line's settings as keywords; `Settings` lists them. Wrong settings raise `ValueError`.

>>> decode(encode(b"-----A---B", format="pdf"), format="pdf")
b'-----A---B'
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple, TypedDict

from ._model import Model as _Model

if TYPE_CHECKING:
    from typing_extensions import Buffer, Unpack

__all__ = [
    "Code",
    "Coverage",
    "Decoder",
    "Encoder",
    "InvalidStream",
    "LinkDecoder",
    "LinkEncoder",
    "Mismatch",
    "Packet",
    "Settings",
    "compare",
    "decode",
    "encode",
    "judge",
    "stimulus",
]

_Direction = Literal["encode", "decode"]


class Settings(TypedDict, total=False):
    """The flags of `lzwsim encode --help` that choose a dialect, with its defaults."""

    format: Literal["native", "z", "gif", "tiff", "pdf"]
    table_bits: int
    table_size: int
    when_full: Literal["reset", "freeze"]
    fixed_width: bool
    literal_bits: int
    early_change: int
    no_adaptive_clear: bool


class InvalidStream(ValueError):
    """The input cannot be decoded, or has a byte or a length that the settings do not allow."""


class Mismatch(AssertionError):
    """What a core wrote is wrong. The message says at which code."""


class Code(NamedTuple):
    """A code of `width` bits. Before it come `bit` bits of the stream, and codes for `offset` plain bytes."""

    value: int
    width: int
    bit: int
    offset: int


class Packet(NamedTuple):
    """A packet of the stimulus, named for the bin that it was written to reach."""

    name: str
    plain: bytes
    stream: bytes


def _open(settings: Mapping[str, object], **more: object) -> _Model:
    unknown = sorted(settings.keys() - Settings.__annotations__.keys())
    if unknown:
        raise TypeError(f"unexpected setting '{unknown[0]}'; the settings are {', '.join(Settings.__annotations__)}")
    words = []
    for name, value in {**settings, **more}.items():
        flag = "--" + name.replace("_", "-")
        if name in ("fixed_width", "no_adaptive_clear", "link", "guard"):
            words += [flag] if value else []
        elif value is not None:
            words += [flag, str(int(value) if isinstance(value, bool) else value)]
    return _Model(words)


def _bytes(data: Buffer) -> bytes:
    return data if isinstance(data, bytes) else memoryview(data).tobytes()


def _bytes_or_codes(output: bytes | bytearray | memoryview | Iterable[int]) -> bytes | list[int]:
    return _bytes(output) if isinstance(output, (bytes, bytearray, memoryview)) else [int(code) for code in output]


def encode(data: Buffer, **settings: Unpack[Settings]) -> bytes:
    """The stream that an encoder core writes. For `format="z"` it lacks the file's three bytes of header."""
    return _open(settings).run(False, _bytes(data), False)


def decode(
    stream: Buffer, *, limit: int | None = None, max_output: int = 1 << 30, **settings: Unpack[Settings]
) -> bytes:
    """The bytes that a decoder core writes. With a `limit`, such as a strip's size, the stream must give that many."""
    return _open(settings, limit=limit, max_output=max_output).run(True, _bytes(stream), False)


def compare(
    sent: Buffer,
    received: bytes | bytearray | memoryview | Iterable[int],
    *,
    direction: _Direction = "encode",
    **settings: Unpack[Settings],
) -> None:
    """Raises `Mismatch` unless a core that was sent one packet wrote the model's very output.

    From an encoder, a list of numbers is taken as its codes.
    """
    output = _bytes_or_codes(received)
    _open(settings, direction=direction).compare(_bytes(sent), bytes(output) if direction == "decode" else output)


def judge(plain: Buffer, stream: bytes | bytearray | memoryview | Iterable[int], **settings: Unpack[Settings]) -> None:
    """Raises `Mismatch` unless the stream, or the list of codes, keeps its format's rules and decodes to `plain`."""
    _open(settings).judge(_bytes(plain), _bytes_or_codes(stream))


class _Coder:
    def __init__(self, model: _Model) -> None:
        self._model = model
        self._output = bytearray()

    def _take(self, data: bytes, ends: bool) -> list[Code]:
        output, codes = self._model.feed(data, ends)
        self._output += output
        return [Code(*code) for code in codes]

    def feed(self, data: Buffer) -> list[Code]:
        """Takes the next bytes of a packet, and gives the codes that they complete. An error ends the packet."""
        return self._take(_bytes(data), False)

    def finish(self) -> list[Code]:
        """Ends the packet, and gives its last codes. The next `feed` begins another."""
        return self._take(b"", True)

    def read(self) -> bytes:
        """The whole bytes of output since the last call."""
        output, self._output = self._output, bytearray()
        return bytes(output)


class Encoder(_Coder):
    """Encodes piece by piece, and gives each code as soon as it is known."""

    def __init__(self, **settings: Unpack[Settings]) -> None:
        super().__init__(_open(settings))


class Decoder(_Coder):
    """Decodes piece by piece, and gives each code that it has read."""

    def __init__(self, *, limit: int | None = None, max_output: int = 1 << 30, **settings: Unpack[Settings]) -> None:
        super().__init__(_open(settings, direction="decode", limit=limit, max_output=max_output))


def stimulus(
    *, direction: _Direction = "encode", seed: int = 1, max_bytes: int | None = None, **settings: Unpack[Settings]
) -> list[Packet]:
    """Packets that reach every bin, the shortest first. None has more than `max_bytes` plain bytes.

    A decoder also gets valid streams that the model's encoder would not write.
    """
    model = _open(settings, direction=direction, seed=seed, max_bytes=max_bytes)
    return [Packet(*packet) for packet in model.stimulus()]


class Coverage:
    """Counts *bins*: the things that can happen in a stream, such as a kind of code at a width step. It prints a report."""

    def __init__(self, *, direction: _Direction = "encode", **settings: Unpack[Settings]) -> None:
        self._model = _open(settings, direction=direction)

    def add(self, plain: Buffer, stream: Buffer) -> None:
        """Counts a packet that has been through the core."""
        self._model.cover(_bytes(plain), _bytes(stream))

    @property
    def reached(self) -> list[str]:
        return [name for name, is_reached in self._model.bins().items() if is_reached]

    @property
    def missed(self) -> list[str]:
        return [name for name, is_reached in self._model.bins().items() if not is_reached]

    def __str__(self) -> str:
        return self._model.report()


class LinkEncoder:
    """The sending end of a link, whose table lives on between packets."""

    def __init__(self, *, guard: bool = False, max_packet: int = 2048, **settings: Unpack[Settings]) -> None:
        self._model = _open(settings, link=True, guard=guard, max_packet=max_packet)

    def encode(self, packet: Buffer, *, restart: bool = False) -> bytes:
        """The packet's frame. With `restart` the table is emptied first, as by `cfg_restart`."""
        return self._model.run(False, _bytes(packet), restart)


class LinkDecoder:
    """The receiving end of a link."""

    def __init__(self, *, guard: bool = False, **settings: Unpack[Settings]) -> None:
        self._model = _open(settings, link=True, guard=guard)

    def decode(self, frame: Buffer) -> bytes:
        """The frame's packet. After a lost or bad frame, it raises `InvalidStream` until one needs no earlier table."""
        return self._model.run(True, _bytes(frame), False)
