"""Has tiffcp and Pillow write seeded pictures, and holds what `lzwsim encode --image` makes of each against them.

layouts.py LZWSIM COUNT
"""

import random
import struct
import subprocess
import sys
import warnings
from collections import Counter
from pathlib import Path

from PIL import Image, ImageOps, TiffImagePlugin

warnings.simplefilter("ignore")
# Those that say what a sample is, and how the picture is shown.
MEANING = [256, 257, 258, 262, 274, 277, 282, 283, 296, 320, 338, 339, 34675]
DEFAULTS = {274: 1, 277: 1}


def run(command):
    return subprocess.run(command.replace("lzwsim", sys.argv[1]).split(), capture_output=True, text=True, check=False)


def tags_of(name):
    tags = TiffImagePlugin.ImageFileDirectory_v2(Path(name).read_bytes()[:8])
    with open(name, "rb") as file:
        file.seek(tags.next)
        tags.load(file)
    return tags


def write_plain(name, tags, planes):
    """A little-endian TIFF with one strip for each plane."""
    sizes = [len(plane) for plane in planes]
    tags = tags | {273: [8 + sum(sizes[:index]) for index in range(len(planes))], 279: sizes}
    body, entries = b"".join(planes), b""
    body += bytes(len(body) % 2)
    for tag, values in sorted(tags.items()):
        kind, form = {273: (4, "I"), 279: (4, "I"), 282: (5, "I"), 283: (5, "I"), 34675: (7, "B")}.get(tag, (3, "H"))
        data = struct.pack(f"<{len(values)}{form}", *values)
        if len(data) > 4:
            data, body = struct.pack("<I", 8 + len(body)), body + data
        entries += struct.pack("<HHI", tag, kind, len(values) // (2 if kind == 5 else 1)) + data.ljust(4, b"\0")
    directory = struct.pack("<H", len(tags)) + entries + bytes(4)
    Path(name).write_bytes(b"II*\0" + struct.pack("<I", 8 + len(body)) + body + directory)


def packed(rows, bits):
    if bits in (16, 32, 64):
        return b"".join(value.to_bytes(bits // 8, "little") for row in rows for value in row)
    texts = ["".join(f"{value:0{bits}b}" for value in row) for row in rows]
    return b"".join(int(text + "0" * (-len(text) % 8), 2).to_bytes((len(text) + 7) // 8, "big") for text in texts)


def samples_by_libtiff(name):
    assert run(f"tiffcp -L -c none -f msb2lsb -s -r 9999 {name} plain.tif").returncode == 0
    tags = tags_of("plain.tif")
    return b"".join(Path("plain.tif").read_bytes()[at : at + size] for at, size in zip(tags[273], tags[279]))


def shown(name):
    # From a file's name, Pillow would map a plain TIFF into memory with the size that it has once it is turned.
    with open(name, "rb") as file:
        picture = ImageOps.exif_transpose(Image.open(file))
    wide = {"I": "I", "F": "F"}.get(picture.mode[0], "RGBA")
    picture = picture.convert(wide)
    if wide == "RGBA":
        picture.paste((0, 0, 0, 0), mask=picture.getchannel("A").point(lambda alpha: 255 * (alpha == 0)))
    return picture.size, picture.tobytes()


def by_tiffcp(dice):
    """The samples are known, so any depth can be tried."""
    photometric, colours = dice.choice([(0, 1), (1, 1), (1, 1), (2, 3), (2, 3), (3, 1), (5, 4), (8, 3)])
    bits = dice.choice([1, 2, 4, 8] if photometric == 3 else [1, 2, 4, 8, 8, 8, 12, 16, 16, 32, 64])
    extras = dice.choice([[], [], [0], [1], [2], [2, 0]])
    count, width, height = colours + len(extras), dice.randint(1, 50), dice.randint(1, 40)
    is_planar = count > 1 and dice.random() < 0.4
    kind = dice.choice([1, 2, 3] if bits >= 32 else [1, 1, 2] if bits >= 8 and photometric != 3 else [1])
    tags = {256: [width], 257: [height], 258: [bits] * count, 259: [1], 262: [photometric], 277: [count]}
    tags |= {274: [dice.randint(1, 8)], 278: [height], 284: [1 + is_planar], 339: [kind] * count}
    tags |= {282: [204, 1], 283: [98, 1], 296: [2], 34675: list(dice.randbytes(30))} | ({338: extras} if extras else {})
    if photometric == 3:
        tags[320] = [dice.randrange(256, 65536) for _ in range(3 << bits)]
    few = [dice.getrandbits(bits) for _ in range(5)]
    rows = [[dice.choice(few) for _ in range(width * count)] for _ in range(height)]
    planes = [[row[part::count] for row in rows] for part in range(count)] if is_planar else [rows]
    write_plain("source.tif", tags, [packed(plane, bits) for plane in planes])

    order = dice.choice(["-L", "-B"])
    # libtiff 4.5 swaps the bytes of a big-endian file twice under predictor 3.
    predictor = dice.choice([1] + [2] * (bits in (8, 16, 32, 64)) + [3] * (kind == 3 and order == "-L"))
    compression = dice.choice([f"lzw:{predictor}", f"lzw:{predictor}", f"zip:{predictor}", "none", "packbits"])
    layout = dice.choice(
        [f"-s -r {dice.randint(1, 20)}", f"-t -w {16 * dice.randint(1, 3)} -l {16 * dice.randint(1, 2)}"]
    )
    # tiffcp cuts planes into tiles rightly only at 8 bits.
    layout = "-s -r 7" if is_planar and bits != 8 else layout
    flags = f"{order} -c {compression} {layout} {dice.choice(['', '', '-8', '-f lsb2msb'])}"
    assert run(f"tiffcp {flags} source.tif in").returncode == 0, (flags, tags)
    again = dice.choice([1, 2]) if bits in (8, 16, 32, 64) else 1
    done = run(f"lzwsim encode in --image --format tiff --predictor {again} --engine hash -o ours.tif")
    assert done.returncode == 0, (flags, tags, done.stderr)
    assert samples_by_libtiff("ours.tif") == packed(rows, bits), (flags, tags)
    # tiffcp itself turns some orientations into others.
    ours, source = tags_of("ours.tif"), tags_of("source.tif")
    orientation = int(run("tiffdump in").stdout.split("Orientation (274) SHORT (3) 1<")[1][0])
    for tag in MEANING:
        due = orientation if tag == 274 else source.get(tag)
        assert ours.get(tag, (1,) * count if tag == 339 else DEFAULTS.get(tag)) == due, (tag, flags, tags)
    return "tiffcp"


def by_pillow(dice):
    kind = dice.choice(["tiff", "tiff", "png", "png", "ppm"])
    modes = {
        "tiff": "1 1 L LA P PA RGB RGB RGBA CMYK I;16 I F",
        "png": "1 L LA P P RGB RGBA I;16",
        "ppm": "1 L RGB I;16",
    }
    mode, size = dice.choice(modes[kind].split()), (dice.randint(1, 50), dice.randint(1, 40))
    levels = dice.choice([[0, 255], [0, 7, 60, 255], list(range(120))])
    picture = Image.frombytes(mode, size, bytes(dice.choices(levels, k=4 * size[0] * size[1])))
    if mode[0] == "P":
        picture.putpalette(dice.randbytes(768))
    exif, options = Image.Exif(), {}
    exif[274] = dice.randint(1, 8)
    if kind == "tiff":
        more = ["group3", "group4"] if mode == "1" else ["jpeg"] if mode == "RGB" else []
        options = {
            "compression": dice.choice([None, "tiff_lzw", "tiff_lzw", "tiff_adobe_deflate", "packbits", *more * 2])
        }
    elif kind == "png" and mode in ("L", "P", "RGB") and dice.random() < 0.7:
        by_index = bytes(dice.choices([0, 128, 255, 255], k=256))
        options = {"transparency": dice.choice([picture.getpixel((0, 0)), by_index][: 1 + (mode == "P")])}
    picture.save("in", kind, exif=exif, **options)
    for format in "tiff", "gif":
        done = run(f"lzwsim encode in --image --format {format} --engine hash -o ours")
        if done.returncode == 0 and (format == "tiff" or mode[0] not in "IF"):
            assert shown("ours") == shown("in"), (kind, mode, options, format)
        elif options.get("compression") in ("group3", "jpeg"):
            assert done.returncode == 3 and "compression is" in done.stderr and "`tiffcp" in done.stderr, done.stderr
            return "refused"
        elif done.returncode != 0:
            assert format == "gif" and done.returncode == 2 and "`--format tiff`" in done.stderr, done.stderr
            assert mode not in ("1", "L", "P") or "transparency" in options, done.stderr
            return "only as a TIFF"
    return "both"


outcomes = Counter()
for seed in range(int(sys.argv[2])):
    try:
        outcomes[[by_tiffcp, by_pillow][seed % 2](random.Random(seed))] += 1
    except AssertionError as error:
        error.add_note(f"seed {seed}")
        raise
print(dict(outcomes), "kinds:", len(outcomes))
