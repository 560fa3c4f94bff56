"""Times `nand read` beside Linux's library on the same sectors, and rewrites that table of docs/figures.md.

The library gets each sector in its own bit order and with no mask, which is its quickest way, and only its loop is
timed. Ours is the user time of the whole command.
"""

import json
import random
import re
import statistics

from beside_linux import COMMAND, RUNS, build, run, user_seconds
from manual import ROOT, fill, table

LAYOUTS = [
    "linux-bch",
    "omap",
    "broadcom",
    "pmecc",
    "imx",
    "qualcomm",
    "marvell",
    "sunxi",
    "mediatek",
    "amlogic",
    "sunxi --page-size 8192 --spare-size 640 --strength 40",
]
DATA, DUMP, SECTORS = (ROOT / "target" / name for name in ["bench-data", "bench-dump", "bench-sectors"])
# A sector's errors fall in these of its bytes, which every layout keeps in one piece.
WORN = range(16, 400)


def ratio(layout: str, share: float) -> str:
    """Ours in MB/s, and over Linux's, when each sector has this share of t errors."""
    flags, rng = ["--layout", *layout.split()], random.Random(1)
    data = rng.randbytes(1 << 20)
    DATA.write_bytes(data)
    run(COMMAND, "nand", "write", DATA, *flags, "-o", DUMP)
    report = json.loads(run(COMMAND, "nand", "read", DUMP, *flags, "--json"))
    m, t, k = (int(number) for number in re.findall(r"\b[mtk]=(\d+)", report["spec"]))
    size, errors = report["sector_size"], round(share * t)
    pieces = [data[start : start + size] for start in range(0, len(data), size)]
    DATA.write_bytes(b"".join(piece.ljust(k // 8, b"\xff") for piece in pieces))
    run(COMMAND, "encode", f"bch:m={m},t={t},k={k}", "--raw", DATA, "-o", SECTORS)

    dump, sectors, place = bytearray(DUMP.read_bytes()), bytearray(SECTORS.read_bytes()), 0
    for number, piece in enumerate(pieces):
        place = dump.index(piece[WORN.start : WORN.stop], place)
        for bit in rng.sample(range(8 * len(WORN)), errors):
            dump[place + bit // 8] ^= 1 << bit % 8
            sectors[number * len(sectors) // len(pieces) + WORN.start + bit // 8] ^= 1 << bit % 8
    megabytes = 512 // (1 + errors)
    DUMP.write_bytes(dump * megabytes)
    SECTORS.write_bytes(sectors * megabytes)

    peer, command = build(m, t), [COMMAND, "nand", "read", DUMP, *flags, "--threads", 1, "-o", "/dev/null"]
    runs = [(float(run(peer, "decode", k // 8, SECTORS)), user_seconds(*command)) for _ in range(RUNS)]
    theirs, ours = (statistics.median(times) for times in zip(*runs, strict=True))
    for file in [DATA, DUMP, SECTORS]:
        file.unlink()
    return f"{megabytes * 2**20 / 1e6 / ours:.0f} ({theirs / ours:.1f})"


if __name__ == "__main__":
    rows = [[f"`{layout}`", *(ratio(layout, share) for share in [0, 0.25, 0.5, 1])] for layout in LAYOUTS]
    text = table(["Layout: MB/s (times Linux)", "No errors", "t/4", "t/2", "t errors"], rows)
    print(text)
    fill("figures.md", "nand", text)
