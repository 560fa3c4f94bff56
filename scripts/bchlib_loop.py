"""Times PyPI's bchlib: `bchlib_loop.py T M DATA_BYTES FILE` corrects a file of sectors, and prints the seconds of its loop.

It is under the GPL, so it runs in a process of its own.
"""

import sys
import time
from pathlib import Path

import bchlib

t, m, size = (int(number) for number in sys.argv[1:4])
code, file = bchlib.BCH(t, m=m), Path(sys.argv[4]).read_bytes()
starts = range(0, len(file), size + code.ecc_bytes)
sectors = [(bytearray(file[at : at + size]), bytearray(file[at + size : at + starts.step])) for at in starts]
decode, correct, started = code.decode, code.correct, time.perf_counter()
for data, ecc in sectors:
    found = decode(data, ecc)
    if found > 0:
        correct(data, ecc)
    elif found < 0:
        sys.exit("a sector is lost")
print(time.perf_counter() - started)
