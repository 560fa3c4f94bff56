"""Places and routes a reference set of cores, and rewrites their table in docs/figures.md."""

from manual import cellcode, fill, table

POLAR, SECTOR, WOM = "polar:n=1024,k=512,frozen=5g", "bch:m=13,t=8,k=4096", "wom:n=1024,writes=3,p=0.001"
VERILOG, FEC = "russdill/bch_verilog bf6b8dd", "dshekhalev/FEC 717a94a"

# A peer's name, logic cells, RAMs, MHz, clocks a word, Mbit/s, and Mbit/s for 1000 cells, measured the same way.
Peer = tuple[str, int, int, int, int, float, float]
CORES: list[tuple[str, str, int, list[Peer]]] = [
    ("ncc:n=13,q=8", "corrector", 1, []),
    ("ncc:n=13,q=8", "corrector", 13, []),
    ("ncc:n=13,q=8", "encoder", 1, []),
    ("ncc:n=13,q=8", "decoder", 1, []),
    (SECTOR, "encoder", 8, []),
    (SECTOR, "decoder", 8, [(VERILOG, 3490, 0, 121, 526, 944, 271)]),
    ("bch:n=255,k=223", "decoder", 1, [(VERILOG, 477, 0, 164, 255, 143, 300), (FEC, 591, 1, 144, 255, 126, 213)]),
    ("bch:m=4,t=3", "decoder", 1, [(VERILOG, 217, 0, 131, 16, 41, 188), (FEC, 479, 0, 147, 15, 49, 102)]),
    ("hamming:k=64,secded=true", "decoder", 72, [("OpenTitan, no handshake", 255, 0, 132, 1, 8458, 33200)]),
    ("alm:q=8,l=1,base=bch,n=15,t=3", "corrector", 1, []),
    ("integer:q=16", "corrector", 5, []),
    ("integer:q=256", "corrector", 1, []),
    (POLAR, "encoder", 8, [(FEC, 470, 7, 129, 1026, 64.5, 137)]),
    (f"{POLAR},llr=4", "decoder", 8, [(f"{FEC}, 4-bit input", 3287, 20, 69, 3192, 11.0, 3.35)]),
    (POLAR, "decoder", 8, []),
    ("polar:n=32,k=16", "decoder", 32, []),
    (WOM, "encoder", 8, []),
    (WOM, "decoder", 8, []),
]


def rounded(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


if __name__ == "__main__":
    rows: list[list[object]] = []
    for spec, block, lanes, peers in CORES:
        [core] = cellcode(f"synth {spec} --block {block} --lanes {lanes}")["cores"]
        cells, rate = core["logic_cells"], core["mbit_per_s"]
        sizes = [cells, core["rams"], rounded(core["mhz"]), core["clocks_per_word"]]
        rows.append([f"`{spec}`", block, lanes, *sizes, rounded(rate), rounded(1000 * rate / cells)])
        rows += [[f"*{name}*", "", "", *figures] for name, *figures in peers]
    headings = [
        "Spec, or *peer*",
        "Block",
        "Lanes",
        "Logic cells",
        "RAMs",
        "MHz",
        "Clocks a word",
        "Mbit/s",
        "Per 1000 cells",
    ]
    fill("figures.md", "cores", table(headings, rows, labels=2))
