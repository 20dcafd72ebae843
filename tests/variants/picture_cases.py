"""Holds `lzwsim` to each row of EXPECTED.tsv in a folder of small pictures and PDFs.

picture_cases.py LZWSIM FOLDER
"""

import csv
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

from PIL import Image, ImageOps

folder = Path(sys.argv[2])


def same_tags(*tags):
    return lambda ours, name: all(ours.tag_v2.get(tag) == Image.open(name).tag_v2.get(tag) for tag in tags)


def same_samples(ours, name):
    return ours.mode == Image.open(name).mode and ours.tobytes() == Image.open(name).tobytes()


KEPT = {
    "resolution.tif": [same_tags(282, 283, 296, 34675), same_samples],
    "int16.tif": [same_tags(339), same_samples],
    "extra_sample.tif": [same_tags(277, 338), same_samples],
    "rgba.pam": [lambda ours, name: ours.mode == "RGBA" and name.read_bytes().endswith(b"ENDHDR\n" + ours.tobytes())],
    "twelve_bits.pgm": [
        lambda ours, _: ours.tag_v2[258] == (12,),
        lambda ours, name: name.read_bytes().endswith(ours.tobytes("raw", "I;16B")),
    ],
}

rows = list(csv.DictReader((folder / "EXPECTED.tsv").read_text().splitlines(), delimiter="\t"))
for row in rows:
    name, expected, out = folder / row["file"], row["expected"], Path(row["file"] + ".out")
    command = ["decode"] if row["to"] == "decode" else ["encode", "--image", "--format", row["to"]]
    done = subprocess.run([sys.argv[1], *command, name, "-o", out], capture_output=True, text=True, check=False)
    if expected == "REFUSE":
        assert done.returncode == 3 and "cut short" in done.stderr and not out.exists(), row
    elif done.returncode != 0:
        assert expected.endswith("OR NAMED") and done.returncode == 3, (row, done.stderr)
        assert "Group 3" in done.stderr and "`tiffcp" in done.stderr, done.stderr
    elif row["to"] == "decode":
        assert sha256(out.read_bytes()).hexdigest() == expected, row
    elif expected.startswith("KEPT"):
        assert all(holds(Image.open(out), name) for holds in KEPT[row["file"]]), row
    else:
        shown = ImageOps.exif_transpose(Image.open(out)).convert("RGBA")
        assert expected.startswith(f"{shown.width}x{shown.height} {sha256(shown.tobytes()).hexdigest()}"), row
print(len(rows), "rows passed")
