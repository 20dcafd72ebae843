"""Prints the seconds of one call on a file: the package's encoder and decoder, and then those of imagecodecs."""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import imagecodecs
import lzwsim


def seconds(call: Callable[[], object]) -> float:
    call()
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


plain = Path(sys.argv[1]).read_bytes()
stream = lzwsim.encode(plain, format="tiff")
assert imagecodecs.lzw_decode(stream) == plain == lzwsim.decode(imagecodecs.lzw_encode(plain), format="tiff")
# The peer is given its output buffers, so it neither allocates nor has to find the size.
packed, unpacked = bytearray(2 * len(plain) + 64), bytearray(len(plain))
print(
    seconds(lambda: lzwsim.encode(plain, format="tiff")),
    seconds(lambda: lzwsim.decode(stream, format="tiff")),
    seconds(lambda: imagecodecs.lzw_encode(plain, out=packed)),
    seconds(lambda: imagecodecs.lzw_decode(stream, out=unpacked)),
)
