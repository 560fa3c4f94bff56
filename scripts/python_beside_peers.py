"""Times the Python package beside bchlib and galois on the same sectors, and rewrites that table of docs/figures.md."""

import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import cellcode
import galois
import numpy as np
from beside_linux import RUNS, run
from manual import ROOT, fill, table
from numpy.typing import NDArray

M, T, SIZE = 13, 8, 512
CODE = cellcode.Code(f"bch:m={M},t={T},k={8 * SIZE}")
# Far more would time the kernel, which must clear fresh pages for each result.
SECTORS = 9 * 500
# galois takes about a thousand times as long, and gets the first few.
GALOIS_SECTORS = 9 * 5
FILE = ROOT / "target/bench-sectors"


def seconds(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def measure(label: str, errors: list[int], peer: Any) -> list[str]:
    """A row of the table, for sectors that have each of these numbers of errors in turn."""
    bits = np.random.default_rng(1).integers(0, 2, (SECTORS, CODE.data_bits), np.uint8)
    cells: NDArray[np.uint8] = CODE.encode(bits)
    for first, count in enumerate(errors):
        cells[first :: len(errors)] = CODE.corrupt(cells[first :: len(errors)], exactly=count, seed=count)
    sectors, words = np.packbits(cells, axis=1), galois.GF2(cells[:GALOIS_SECTORS])
    FILE.write_bytes(sectors.tobytes())
    # These first calls also compile galois's functions.
    assert np.array_equal(peer.decode(words), bits[:GALOIS_SECTORS]) and np.array_equal(CODE.decode(cells).bits, bits)
    runs = [
        (
            float(run(sys.executable, ROOT / "scripts/bchlib_loop.py", T, M, SIZE, FILE)),
            seconds(lambda: CODE.decode_sectors(sectors, threads=1)),
            seconds(lambda: peer.decode(words)) * SECTORS / GALOIS_SECTORS,
            seconds(lambda: CODE.decode(cells, threads=1)),
        )
        for _ in range(RUNS)
    ]
    FILE.unlink()
    bchlib, of_bytes, of_galois, of_bits = (
        SECTORS * SIZE / 1e6 / statistics.median(each) for each in zip(*runs, strict=True)
    )
    ratios = [f"{of_bits / bchlib:.1f}", f"{of_bits / of_galois:.0f}"]
    return [
        label,
        f"{bchlib:.0f}",
        f"{of_galois:.2g}",
        f"{of_bytes:.0f}",
        f"{of_bytes / bchlib:.1f}",
        f"{of_bits:.0f}",
        *ratios,
    ]


if __name__ == "__main__":
    peer = galois.BCH(2**M - 1, d=2 * T + 1, extension_field=galois.GF(2**M, irreducible_poly=0x201B))
    cases = [("0 to 8", list(range(T + 1))), ("0", [0]), ("4", [4]), ("8", [8])]
    headings = [
        "Errors",
        "bchlib",
        "galois",
        "`decode_sectors`",
        "Over bchlib",
        "`decode`",
        "Over bchlib",
        "Over galois",
    ]
    text = table(headings, [measure(label, errors, peer) for label, errors in cases])
    print(text)
    fill("figures.md", "python", text)
