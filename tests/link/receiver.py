"""The receiving end of a link, written from docs/links.md alone.

Reads frames from standard input, each after its length in four bytes, the lowest first.
Prints a line for each frame: its packet in hex, or `error N`.
"""

import argparse
import binascii
import sys

DAMAGED, SHORT, REFUSED = 1, 2, 3
RAW, FRESH, COUNT = 0x80, 0x40, 0x3F
LITERALS = 256
GUARDED_HEADER = 5


class Receiver:
    """A table, and whether it is in step with the sender's."""

    def __init__(self, guard: bool, table_size: int, freeze: bool, fixed_width: bool) -> None:
        self.guard = guard
        self.table_size = table_size
        self.freeze = freeze
        self.fixed_width = fixed_width
        self.table = [bytes([byte]) for byte in range(LITERALS)]
        self.next_count: int | None = None  # None while not in step

    def decode(self, payload: bytes) -> bytes | None:
        """Follow "The codes". Gives None for an undefined code."""
        packet = bytearray()
        previous = b""
        position = 0
        while True:
            # The encoder's N, if there is another code. The table changes only once that is known.
            adds = bool(previous) and len(self.table) < self.table_size
            n = len(self.table) + adds
            resets = n == self.table_size and not self.freeze
            if resets:
                n = LITERALS
            width = max(9, ((self.table_size if self.fixed_width else n) - 1).bit_length())
            if position + width > 8 * len(payload):
                return bytes(packet)
            bits = int.from_bytes(payload[position // 8 : (position + width + 7) // 8], "little")
            code = (bits >> position % 8) % (1 << width)
            position += width
            if code >= n:
                return None
            if resets:
                del self.table[LITERALS:]
            elif adds:
                following = self.table[code] if code < len(self.table) else previous
                self.table.append(previous + following[:1])
            previous = self.table[code]
            packet += previous

    def receive(self, frame: bytes) -> bytes | int:
        """Follow "The receiver's rules". Gives the packet, or the error's number."""
        expected, self.next_count = self.next_count, None
        if not frame:
            return SHORT
        header = frame[0]
        length = int.from_bytes(frame[1:3], "little")
        payload = frame[GUARDED_HEADER:length] if self.guard else frame[1:]
        if not header & RAW:
            if header & FRESH:
                del self.table[LITERALS:]
            elif header & COUNT != expected:
                return REFUSED
        packet = payload if header & RAW else self.decode(payload)
        if packet is None:
            return DAMAGED
        if self.guard:
            if not GUARDED_HEADER <= length <= len(frame):
                return SHORT
            if binascii.crc_hqx(packet + frame[:1], 0xFFFF) != int.from_bytes(frame[3:5], "little"):
                return DAMAGED
        if not header & RAW:
            self.next_count = (header + 1) & COUNT
        return packet


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--guard", action="store_true", help="frames have a length and a CRC")
    parser.add_argument("--table-size", type=int, default=4096, metavar="T", help="4096 unless given")
    parser.add_argument("--freeze", action="store_true", help="keep a full table")
    parser.add_argument("--fixed-width", action="store_true", help="all codes are as wide as T - 1")
    args = parser.parse_args()
    receiver = Receiver(args.guard, args.table_size, args.freeze, args.fixed_width)
    while prefix := sys.stdin.buffer.read(4):
        size = int.from_bytes(prefix, "little")
        frame = sys.stdin.buffer.read(size)
        if len(prefix) < 4 or len(frame) < size:
            sys.exit("the input ends inside a frame or its length")
        result = receiver.receive(frame)
        print(f"error {result}" if isinstance(result, int) else result.hex())


if __name__ == "__main__":
    main()
