"""libfec's Reed-Solomon codec as a filter on lines of symbols: libfec.py encode|correct M N K POLY FIRST.

`correct` takes `?` for an erasure, and prints `lost` for a word that it cannot mend.
"""

import ctypes
import sys

action = sys.argv[1]
m, n, k, poly, first = (int(argument, 0) for argument in sys.argv[2:])
fec = ctypes.CDLL("libfec.so.0")
fec.init_rs_int.restype = ctypes.c_void_p
code = ctypes.c_void_p(fec.init_rs_int(m, poly, first, 1, n - k, 2**m - 1 - n))

for line in sys.stdin:
    fields = line.split()
    word = (ctypes.c_int * n)(*(0 if field == "?" else int(field) for field in fields))
    if action == "encode":
        fec.encode_rs_int(code, word, ctypes.byref(word, 4 * k))
    else:
        erased = [place for place, field in enumerate(fields) if field == "?"]
        if fec.decode_rs_int(code, word, (ctypes.c_int * (n - k))(*erased), len(erased)) < 0:
            print("lost")
            continue
    print(*word)
