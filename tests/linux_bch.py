"""Linux's BCH library as a filter: linux_bch.py encode|decode M T DATA_BYTES POLY.

`encode` turns sectors of data into data and ECC. `decode` turns those into a status byte
(the count of errors, or 255) and the data.
"""

import sys

import bchlib

action = sys.argv[1]
m, t, size, poly = (int(argument, 0) for argument in sys.argv[2:])
bch = bchlib.BCH(t, prim_poly=poly) if poly else bchlib.BCH(t, m=m)
source, sink = sys.stdin.buffer, sys.stdout.buffer

while data := bytearray(source.read(size)):
    if action == "encode":
        sink.write(data + bch.encode(bytes(data)))
    else:
        ecc = bytearray(source.read(bch.ecc_bytes))
        errors = bch.decode(data, ecc)
        if errors > 0:
            bch.correct(data, ecc)
        sink.write(bytes([errors if errors >= 0 else 255]) + data)
