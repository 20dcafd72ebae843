"""The installed package. $LZWSIM is the program, whose bytes come from the RTL."""

import doctest
import os
import random
import subprocess
import sys
import threading
import unittest

import lzwsim

DIALECTS = [
    {},
    {"table_bits": 9},
    {"table_size": 700, "when_full": "freeze", "fixed_width": True},
    {"format": "z"},
    {"format": "z", "table_bits": 9},
    {"format": "z", "table_bits": 10, "no_adaptive_clear": True},
    {"format": "gif"},
    {"format": "gif", "literal_bits": 2},
    {"format": "gif", "literal_bits": 11},
    {"format": "tiff"},
    {"format": "tiff", "table_bits": 10},
    {"format": "pdf"},
    {"format": "pdf", "early_change": 0},
]


def mixed(bits=8):
    """Long runs and then noise, so that the ratio falls."""
    dice = random.Random(1)
    data = b"".join(bytes([dice.randrange(4)]) * dice.randrange(40) for _ in range(3000)) + dice.randbytes(40_000)
    return bytes(byte % 2**bits for byte in data)


def program(command, data, settings, *more):
    flags = [f"--{name.replace('_', '-')}" + ("" if it is True else f"={it}") for name, it in settings.items()]
    words = [os.environ["LZWSIM"], command, "-", "-o", "-", *flags, *more]
    return subprocess.run(words, input=data, capture_output=True, check=False)


class Package(unittest.TestCase):
    def test_it_gives_the_rtls_bytes_in_every_dialect_and_reads_them_back(self):
        for settings in DIALECTS:
            plain = mixed(settings.get("literal_bits", 8))
            header = {"native": 44, "z": 3}.get(settings.get("format", "native"), 0)
            stream = program("encode", plain, settings).stdout[header:]
            self.assertTrue(lzwsim.encode(bytearray(plain), **settings) == stream, settings)
            self.assertTrue(lzwsim.decode(memoryview(stream), **settings) == plain, settings)
            lzwsim.compare(plain, stream, **settings)
            lzwsim.judge(plain, stream, **settings)
            self.assertEqual(lzwsim.decode(lzwsim.encode(b"", **settings), **settings), b"")

    def test_pieces_give_the_same_bytes_and_both_sides_the_same_codes(self):
        for settings in DIALECTS:
            plain = mixed(settings.get("literal_bits", 8))
            whole, sides = lzwsim.encode(plain, **settings), []
            pairs = (lzwsim.Encoder(**settings), plain, whole), (lzwsim.Decoder(**settings), whole, plain)
            for coder, data, due in pairs:
                for _ in range(2):
                    pieces = [data[:1], b""] + [data[at : at + 777] for at in range(1, len(data), 777)]
                    sides.append([code for piece in pieces for code in coder.feed(piece)] + coder.finish())
                    self.assertTrue(coder.read() == due, settings)
            self.assertTrue(all(codes == sides[0] for codes in sides), settings)
        self.assertEqual(lzwsim.Encoder().feed(b"ababc"), [(97, 9, 0, 0), (98, 9, 9, 1), (256, 9, 18, 2)])

    def test_old_style_strips_and_limits(self):
        self.assertEqual(lzwsim.decode(lzwsim.encode(b"abab", format="gif"), format="tiff", limit=3), b"aba")
        with self.assertRaisesRegex(lzwsim.InvalidStream, "too few bytes"):
            lzwsim.decode(b"a", limit=3)
        with self.assertRaisesRegex(lzwsim.InvalidStream, "expands past the 1000 bytes"):
            lzwsim.decode(lzwsim.encode(bytes(5000)), max_output=1000)

    def test_bad_input_has_the_programs_message(self):
        cases = [
            ("decode", b"\x80\x7f\xff\xff", {"format": "tiff"}, lzwsim.InvalidStream),
            ("decode", b"a\xfe\xff", {"format": "native"}, lzwsim.InvalidStream),
            ("encode", b"\1\2\11", {"format": "gif", "literal_bits": 3}, lzwsim.InvalidStream),
            ("encode", b"", {"format": "gif", "table_bits": 13}, ValueError),
            ("encode", b"", {"format": "z", "table_size": 1000}, ValueError),
            ("encode", b"", {"format": "tiff", "fixed_width": True}, ValueError),
        ]
        for command, data, settings, kind in cases:
            with self.assertRaises(kind) as raised:
                getattr(lzwsim, command)(data, **settings)
            self.assertIn(str(raised.exception), program(command, data, settings).stderr.decode())
        self.assertRaisesRegex(ValueError, "21 is not in 9..=20", lzwsim.encode, b"", table_bits=21)
        self.assertRaisesRegex(TypeError, "table_bit'", lzwsim.encode, b"", table_bit=9)
        for wrong in "text", 5, None:
            self.assertRaises(TypeError, lzwsim.encode, wrong)

    def test_a_mismatch_names_the_code(self):
        plain = b"ababcbababaaaaaaaaaaa"
        stream = bytearray(lzwsim.encode(plain))
        stream[2] ^= 4
        with self.assertRaisesRegex(lzwsim.Mismatch, "byte 2 .*code number 2 .* should be 256.*the core sent 257"):
            lzwsim.compare(plain, stream)
        with self.assertRaisesRegex(lzwsim.Mismatch, "code number 3 .* is 99"):
            lzwsim.compare(lzwsim.encode(plain), b"ababX", direction="decode")
        self.assertRaisesRegex(lzwsim.Mismatch, "code 2 should be 256", lzwsim.compare, plain, [97, 98, 97])
        self.assertRaisesRegex(lzwsim.Mismatch, "ends after 0", lzwsim.compare, plain, b"")
        self.assertRaisesRegex(lzwsim.Mismatch, "goes on after", lzwsim.compare, b"a", b"a\0\0")
        lzwsim.judge(b"aaa", [256, 97, 97, 97, 257], format="gif")
        self.assertRaisesRegex(lzwsim.Mismatch, "open with CLEAR", lzwsim.judge, b"a", [97, 257], format="gif")

    def test_the_stimulus_reaches_every_bin(self):
        for direction in "encode", "decode":
            settings = {"format": "gif", "table_bits": 9, "direction": direction}
            coverage, packets = lzwsim.Coverage(**settings), lzwsim.stimulus(**settings)
            self.assertEqual(coverage.reached, [])
            self.assertIn("missed", str(coverage))
            for packet in packets:
                self.assertTrue(lzwsim.decode(packet.stream, format="gif") == packet.plain, packet.name)
                coverage.add(packet.plain, packet.stream)
            self.assertEqual(coverage.missed, [])
            self.assertGreater(len(coverage.reached), 500)
        short = [lzwsim.stimulus(max_bytes=50, seed=seed) for seed in (1, 1, 2)]
        self.assertTrue(short[0] == short[1] != short[2] and max(len(packet.plain) for packet in short[0]) == 50)

    def test_a_link_gives_the_rtls_frames_and_survives_a_loss(self):
        lines = [b"GET /index/%d HTTP/1.1\n" % number for number in range(50)]
        sender, receiver = lzwsim.LinkEncoder(guard=True), lzwsim.LinkDecoder(guard=True)
        frames = [sender.encode(line) for line in lines]
        file = program("encode", b"".join(lines), {"link": True, "guard": True, "packets": "lines"}).stdout
        self.assertEqual(file[44:-2], b"".join(bytes([0, len(frame) + 1]) + frame for frame in frames))
        self.assertEqual([receiver.decode(frame) for frame in frames[:9]], lines[:9])
        self.assertRaisesRegex(lzwsim.InvalidStream, "needs the table", receiver.decode, frames[10])
        self.assertRaisesRegex(lzwsim.InvalidStream, "--max-packet", sender.encode, bytes(3000))
        sender.encode(b"lost")
        self.assertEqual(receiver.decode(sender.encode(b"again", restart=True)), b"again")

    def test_a_long_call_lets_another_thread_run(self):
        # With so long an interval, a thread gives up the lock only of its own accord.
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        order, plain = [], mixed() * 200
        thread = threading.Thread(target=lambda: (lzwsim.encode(plain), order.append("call")))
        thread.start()
        order.append("other")
        thread.join()
        self.assertEqual(order, ["other", "call"])

    def test_its_own_example(self):
        self.assertEqual(tuple(doctest.testmod(lzwsim)), (0, 1))


if __name__ == "__main__":
    unittest.main()
