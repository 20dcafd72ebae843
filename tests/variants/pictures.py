"""Sends pictures of every kind through `lzwsim encode --image`, and reads them back with Pillow, libtiff and giflib.

pictures.py LZWSIM
"""

import random
import subprocess
import sys
from pathlib import Path

from PIL import Image

dice = random.Random(1)
SIZE = (131, 97)


def run(command):
    return subprocess.run(command.replace("lzwsim", sys.argv[1]).split(), capture_output=True, check=True).stdout


def strips(name):
    tags, file = Image.open(name).tag_v2, Path(name).read_bytes()
    return [file[offset : offset + size] for offset, size in zip(tags[273], tags[279], strict=True)]


def shown(name):
    picture = Image.open(name)
    return picture.convert("I" if picture.mode.startswith("I") else "RGBA").tobytes()


def make(mode, levels=256):
    picture = Image.frombytes(
        mode, SIZE, bytes(at // 50 % levels if at % 3 else dice.randrange(levels) for at in range(60_000))
    )
    if mode == "P":
        picture.putpalette(dice.randbytes(3 * levels))
    return picture


inputs = []
for mode, levels, kinds in [
    ("1", 256, "png pbm tif"),
    ("L", 256, "png pgm tif"),
    ("I;16", 256, "png pgm tif"),
    ("P", 256, "png tif"),
    ("P", 3, "png"),
    ("RGB", 6, "png ppm tif"),
    ("RGBA", 256, "png"),
]:
    for kind in kinds.split():
        inputs.append((f"{mode[:4].replace(';', '')}-{levels}.{kind}", mode, levels))
        make(mode, levels).save(inputs[-1][0])
for index, (name, mode, layout) in enumerate(
    [
        ("1-256.tif", "1", "-c g4"),
        ("1-256.tif", "1", "-c none -f lsb2msb"),
        ("RGB-6.tif", "RGB", "-c zip -p separate -r 9"),
        ("RGB-6.tif", "RGB", "-c lzw:2 -t -w 16 -l 32 -8"),
        ("I16-256.tif", "I;16", "-B -c packbits"),
        ("P-256.tif", "P", "-B -c lzw"),
    ]
):
    run(f"tiffcp {layout} {name} {index}.tif")
    inputs.append((f"{index}.tif", mode, 256))

for name, mode, levels in inputs:
    rows, predictor = dice.choice([1, 8, 40, 500]), 1 if mode == "1" or levels == 3 else dice.choice([1, 2])
    run(f"lzwsim encode {name} --image --format tiff --rows-per-strip {rows} --predictor {predictor} -o ours.tif")
    assert shown("ours.tif") == shown(name), name
    run(f"tiffcp -L -c lzw:{predictor} -r {rows} ours.tif theirs.tif")
    assert strips("ours.tif") == strips("theirs.tif"), name
    if mode not in ("I;16", "RGBA"):
        run(f"lzwsim encode {name} --image --format gif --engine hash --stride 4 -o ours.gif")
        assert shown("ours.gif") == shown(name), name
        again = subprocess.run(["giftool"], input=Path("ours.gif").read_bytes(), capture_output=True, check=True)
        Path("theirs.gif").write_bytes(again.stdout)
        assert shown("theirs.gif") == shown(name), name
print(len(inputs), "pictures passed")
