"""Varies real writers' files, and holds lzwsim against libtiff, Pillow and qpdf.

    vary.py LZWSIM COUNT

It fails if lzwsim succeeds with other bytes than the tool's, or refuses what the tool reads after a mild change.
"""

import base64
import ctypes
import ctypes.util
import io
import random
import re
import struct
import subprocess
import sys
import zlib
from pathlib import Path

from PIL import GifImagePlugin, Image, ImageSequence

LZWSIM = sys.argv[1]
GifImagePlugin.LOADING_STRATEGY = GifImagePlugin.LoadingStrategy.RGB_AFTER_DIFFERENT_PALETTE_ONLY
libtiff = ctypes.CDLL(ctypes.util.find_library("tiff"))
libtiff.TIFFOpen.restype = ctypes.c_void_p
libtiff.TIFFSetErrorHandler(None)
libtiff.TIFFSetWarningHandler(None)


def run(*command):
    return subprocess.run(command, capture_output=True, check=False, timeout=60)


def pixels(dice, count):
    return bytes(dice.choices(range(0, 256, dice.choice([1, 16, 100])), k=count))


def vary_tiff(dice):
    mode, size = dice.choice(["1", "L", "RGB", "CMYK"]), (dice.randint(1, 50), dice.randint(1, 50))
    Image.frombytes(mode, size, pixels(dice, 10_000)).save("plain.tif")
    layout = dice.choice(["-r 7", "-r 99", "-t -w 16 -l 16", "-r 5 -f lsb2msb"] + ["-r 9 -p separate"] * (mode != "1"))
    pages = ["plain.tif"] * dice.randint(1, 3)
    run("tiffcp", "-L", "-c", "lzw", *layout.split(), *pages, "in").check_returncode()
    file, pointer = bytearray(Path("in").read_bytes()), 4
    for _ in range(dice.randint(1, len(pages))):
        start = struct.unpack_from("<I", file, pointer)[0] + 2
        pointer = start + 12 * struct.unpack_from("<H", file, start - 2)[0]
    entries = {struct.unpack_from("<H", file, at)[0]: at for at in range(start, pointer, 12)}
    tag, change = dice.choice(list(entries)), dice.randrange(9)
    if change == 0:
        for at in entries.values():
            file[at + 2] = {3: 8, 4: 9}.get(file[at + 2], file[at + 2])
    elif change == 1:
        struct.pack_into("<H", file, entries[262] + 8, dice.choice([0, 4, 8, 32803, 34892, 999]))
    elif change == 2:
        for tile, strip in [(324, 273), (325, 279)]:
            struct.pack_into("<H", file, entries.get(tile, entries.get(strip)), strip)
    elif change == 3:
        struct.pack_into("<I", file, pointer, dice.choice([len(file) + 50, len(file) - 1, 0xFFFFFFFF]))
    elif change == 4:
        struct.pack_into("<H", file, entries[dice.choice([262, 279 if 279 in entries else 325])], 60000)
    elif change == 5:
        struct.pack_into("<H", file, entries[257] + 8, dice.randint(1, size[1]))
    elif change == 6:
        struct.pack_into("<H", file, entries[tag], 60000)
    elif change == 7:
        file[entries[tag] + dice.choice([2, 4, 8])] = dice.randrange(20)
    else:
        file[dice.randrange(8, len(file))] ^= 1 << dice.randrange(8)
    return file, change < 6


def read_tiff():
    handle, output = ctypes.c_void_p(libtiff.TIFFOpen(b"in", b"rc")), b""
    if not handle:
        return None
    buffer, pages = ctypes.create_string_buffer(1 << 20), libtiff.TIFFNumberOfDirectories(handle)
    try:
        while True:
            pages -= 1
            kind, compression = "Tile" if libtiff.TIFFIsTiled(handle) else "Strip", ctypes.c_uint16(1)
            libtiff.TIFFGetField(handle, 259, ctypes.byref(compression))
            for index in range(getattr(libtiff, f"TIFFNumberOf{kind}s")(handle) * (compression.value == 5)):
                size = getattr(libtiff, f"TIFFReadEncoded{kind}")(handle, index, buffer, ctypes.c_ssize_t(len(buffer)))
                if size < 0:
                    return None
                output += buffer.raw[:size]
            if not libtiff.TIFFReadDirectory(handle):
                # If pages are left, libtiff has stopped at a damaged one.
                return output if pages <= 0 else None
    finally:
        libtiff.TIFFClose(handle)


def vary_gif(dice):
    size, frames = (dice.randint(1, 40), dice.randint(1, 40)), []
    for _ in range(dice.randint(1, 4)):
        picture, saved = Image.frombytes("P", size, pixels(dice, 1600)), io.BytesIO()
        picture.putpalette(bytes(level for index in range(256) for level in (index, 255 - index, 7)))
        picture.save(saved, "GIF", interlace=False, optimize=False)
        head = saved.getvalue()[: 13 + 768]
        frames.append(saved.getvalue()[len(head) : -1])
    odd = [b"", b"\0", b"\0\0\x55", b"!\x77\x02,;\0", b"!\xf9\x06\0\0\0\0\0\0\0", b"!\xfe\x01,\x01;\0", b"\xff"]
    file = bytearray(head + b"".join(dice.choice(odd) + dice.choice(odd) + frame for frame in frames))
    change = dice.randrange(5)
    if change == 0:
        del file[-1:]
    elif change < 4:
        file += dice.choice(odd) + dice.choice([b";", b"", b";,junk"])
    else:
        file[dice.randrange(len(head) + 10, len(file))] ^= 1 << dice.randrange(8)
    return file, change < 4


def read_gif():
    try:
        picture, output = Image.open("in"), b""
        for frame in ImageSequence.Iterator(picture):
            # Otherwise Pillow paints the frame on a canvas, and its bytes are not those of the stream.
            if frame.mode != "P" or frame.dispose_extent != (0, 0, *picture.size) or frame.tile[0].args[1:] != (0, -1):
                return None
            output += frame.tobytes()
        return output
    except (OSError, ValueError, IndexError, struct.error):
        return None


def pdf_stream(dice):
    Path("plain").write_bytes(pixels(dice, dice.randint(1, 1500)))
    early = dice.choice("01")
    data = run(LZWSIM, "encode", "plain", "-o", "-", "--format", "pdf", "--early-change", early).stdout
    names, parameters = b"/LZWDecode", b"<</EarlyChange %s>>" % early.encode()
    for _ in range(dice.randrange(3)):
        name, data = dice.choice(
            [
                (b"/ASCII85Decode", base64.a85encode(data, wrapcol=dice.choice([0, 7, 70])) + b"~>"),
                (b"/ASCIIHexDecode", data.hex(" ").encode() + b">"),
                (b"/FlateDecode", zlib.compress(data)),
                (b"/RunLengthDecode", b"".join(b"\0" + bytes([byte]) for byte in data) + b"\x80"),
            ]
        )
        names, parameters = name + names, b"null " + parameters
    return b"<</Filter[%s]/DecodeParms[%s]/Length %d>>\nstream\n%s\nendstream" % (names, parameters, len(data), data)


def vary_pdf(dice):
    objects = [b"<</Type/Catalog/Pages 2 0 R/Ours[4 0 R 5 0 R]>>", b"<</Type/Pages/Kids[3 0 R]/Count 1>>"]
    objects += [b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 9 9]>>", pdf_stream(dice), pdf_stream(dice)]
    body = b"".join(b"%d 0 obj\n%s\nendobj\n" % pair for pair in enumerate(objects, 1))
    Path("plain.pdf").write_bytes(b"%PDF-1.5\n" + body + b"trailer<</Root 1 0 R/Size 6>>\n%%EOF\n")
    locks = [[], [], ["40"], ["128", "--use-aes=n"], ["128", "--use-aes=y"], ["256"]]
    lock, shape = dice.choice(locks), dice.choice(["--object-streams=generate", "--linearize", "--static-id"])
    lock = ["--allow-weak-crypto", "--encrypt", "", "owner", *lock, "--"] * bool(lock)
    run("qpdf", "--static-id", "--static-aes-iv", "--stream-data=preserve", shape, *lock, "plain.pdf", "in")
    file, change = bytearray(Path("in").read_bytes()), dice.randrange(6)
    offsets = list(re.finditer(rb"\d{10}(?= 00000 n)", file))
    if change == 0:
        file[:0] = dice.choice([b"junk", b"junk\n", b"\0" * 200])
    elif change == 1 and offsets:
        offset = dice.choice(offsets)
        file[offset.start() : offset.end()] = b"%010d" % max(1, int(offset[0]) + dice.randint(-40, 90))
    elif change == 2:
        file = re.sub(rb"startxref\n\d+\n%%EOF\n$", b"startxref\n%d\n%%%%EOF\n" % dice.randrange(9999), file)
    elif change == 3:
        length = dice.choice(list(re.finditer(rb"(?<=/Length )\d+", file)))
        file[length.end() - 1] = dice.choice(b"0123456789")
    elif change == 4:
        file[dice.randrange(len(file))] ^= 1 << dice.randrange(8)
    return file, change not in (3, 4)


def read_pdf():
    listing, output = run("qpdf", "--show-xref", "in"), b""
    if listing.returncode == 2:
        return None
    for number in sorted(int(line.split(b"/")[0]) for line in listing.stdout.splitlines() if b"uncompressed" in line):
        head = run("qpdf", f"--show-object={number}", "in")
        if b"not found in file" in head.stderr:
            return None
        # The name counts only under its key, which a flipped bit may have changed.
        if re.search(rb"/Filter (\[[^]]*)?/LZWDecode ", head.stdout):
            shown = run("qpdf", f"--show-object={number}", "--filtered-stream-data", "in")
            if shown.returncode == 2 or b"error decoding" in shown.stderr:
                return None
            output += shown.stdout
    return output


findings, compared = [], {"tiff": 0, "gif": 0, "pdf": 0}
for seed in range(int(sys.argv[2])):
    kind = ["tiff", "gif", "tiff", "pdf"][seed % 4]
    file, is_mild = globals()[f"vary_{kind}"](random.Random(seed))
    Path("in").write_bytes(file)
    ours, theirs = run(LZWSIM, "decode", "in", "--all-streams", "-o", "-"), globals()[f"read_{kind}"]()
    compared[kind] += ours.returncode == 0 and theirs is not None
    differs = ours.stdout != theirs if ours.returncode == 0 else is_mild
    if ours.returncode not in (0, 3) or (theirs and differs):
        sizes = f"{len(ours.stdout)} bytes against {len(theirs or b'')}"
        findings.append(f"seed {seed}, {kind}: status {ours.returncode}, {sizes}: {ours.stderr.decode()[-200:]}")
print(f"compared {compared}", *findings, sep="\n")
sys.exit(bool(findings) or min(compared.values()) < int(sys.argv[2]) // 10)
