"""Places and routes a reference set of cores, and rewrites their table in docs/figures.md."""

from statistics import median

from manual import cellcode, fill, table

POLAR, SECTOR, WOM = "polar:n=1024,k=512,frozen=5g", "bch:m=13,t=8,k=4096", "wom:n=1024,writes=3,p=0.001"
GRAY, AGED = "gray:q=8,n=1024,t=36", "multilevel:bler=1e-12,matrix=@../examples/cells/rram-q8-10000s.csv"
RS, BOTH_SIGNS = "rs:m=8,n=255,k=239", "alm:q=8,up=1,down=1,base=bch,n=63,t=3"
WOM_IN_LEVELS, PAGE = "wom:n=256,writes=2,q=4,crc=8,form=extended", "ncc:n=7,q=8,outer=31/27"
CHOSEN = "gray:q=4,n=1023,t=22,scramble=true,memory=8x8,write=0/4/6/7,thresholds=3/5/7"
STAGED = "staged:q=5,n=1024,t=20"
DENSE = "alm:q=6,base=bch,n=255,t=8,packing=dense"
VERILOG, FEC = "russdill/bch_verilog bf6b8dd", "dshekhalev/FEC 717a94a"
MASK, PLAIN = "--mask --memory logic", "--ports plain"
CELLS_A_RAM = 240

# A peer's name, logic cells, RAMs, MHz, clocks a word and Mbit/s, measured the same way.
Peer = tuple[str, int, int, int, int, float]
# A spec, its block, its lanes, any further flags, and its peers.
CORES: list[tuple[str, str, int, str, list[Peer]]] = [
    ("ncc:n=13,q=8", "corrector", 1, "", []),
    ("ncc:n=13,q=8", "corrector", 13, "", []),
    ("ncc:n=13,q=8", "encoder", 1, "", []),
    ("ncc:n=13,q=8", "decoder", 1, "", []),
    (SECTOR, "encoder", 8, "", []),
    (SECTOR, "decoder", 8, "", []),
    (SECTOR, "corrector", 8, MASK, [(VERILOG, 3490, 0, 121, 526, 944)]),
    ("bch:m=13,t=4,k=4096,order=low", "encoder", 8, "", []),
    ("bch:m=13,t=4,k=4096,order=low", "decoder", 8, "", []),
    ("bch:n=255,k=223,erasures=true", "decoder", 1, "", []),
    ("bch:n=255,k=223", "decoder", 1, "", [(FEC, 591, 1, 144, 255, 126)]),
    ("bch:n=255,k=223", "corrector", 1, MASK, [(VERILOG, 477, 0, 164, 255, 143)]),
    ("bch:m=4,t=3", "decoder", 1, "", [(FEC, 479, 0, 147, 15, 49)]),
    ("bch:m=4,t=3", "corrector", 1, MASK, [(VERILOG, 217, 0, 131, 16, 41)]),
    ("hamming:k=64,secded=true", "decoder", 72, "", []),
    ("hamming:k=64,form=hsiao", "decoder", 1, PLAIN, [("OpenTitan", 255, 0, 132, 1, 8458)]),
    ("hamming:form=linux", "decoder", 8, "", []),
    ("bch:t=2,k=64,extended=true", "decoder", 1, PLAIN, []),
    (RS, "encoder", 1, "", []),
    (RS, "corrector", 1, "", []),
    (RS, "decoder", 1, "", []),
    (f"{RS},erasures=true", "decoder", 1, "", []),
    (GRAY, "encoder", 1, "", []),
    (GRAY, "decoder", 1, "", []),
    (CHOSEN, "encoder", 1, "", []),
    (CHOSEN, "decoder", 1, "", []),
    (STAGED, "encoder", 1, "", []),
    (STAGED, "decoder", 1, "", []),
    (AGED, "encoder", 1, "", []),
    (AGED, "decoder", 1, "", []),
    ("alm:q=8,l=1,base=bch,n=15,t=3", "corrector", 1, "", []),
    (BOTH_SIGNS, "encoder", 1, "", []),
    (BOTH_SIGNS, "decoder", 1, "", []),
    (DENSE, "encoder", 1, "", []),
    (DENSE, "decoder", 1, "", []),
    ("integer:q=16", "corrector", 5, "", []),
    ("integer:q=256", "corrector", 1, "", []),
    ("integer:q=16,rows=2", "corrector", 1, "", []),
    (POLAR, "encoder", 8, "", [(FEC, 470, 7, 129, 1026, 64.5)]),
    (f"{POLAR},llr=4", "decoder", 8, "", [(f"{FEC}, 4-bit input", 3287, 20, 69, 3192, 11.0)]),
    (POLAR, "decoder", 8, "", []),
    ("polar:n=32,k=16", "decoder", 32, "--memory block", []),
    ("polar:n=256,k=128,crc=11,list=4,llr=6", "decoder", 4, "", []),
    (WOM, "encoder", 8, "", []),
    (WOM, "decoder", 8, "", []),
    ("wom:n=512,writes=3,p=0.001,form=best,encoder=fixed", "encoder", 8, "", []),
    (f"{WOM},form=best", "decoder", 8, "", []),
    (WOM_IN_LEVELS, "encoder", 8, "", []),
    (WOM_IN_LEVELS, "decoder", 8, "", []),
    ("barrier:q=3,m=7,r=3", "encoder", 1, "", []),
    ("barrier:q=3,m=5,r=2,list=2", "decoder", 1, "", []),
    (PAGE, "encoder", 1, "", []),
    (PAGE, "decoder", 1, "", []),
]
HEADINGS = ["Spec, or *peer*", "Block", "Lanes", "Logic cells", "RAMs", "MHz", "Clocks a word", "Latency"]


def rounded(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def rates(cells: int, rams: int, megabits: float) -> list[str]:
    return [rounded(megabits), rounded(1000 * megabits / (cells + CELLS_A_RAM * rams))]


def accuracy(errors: list[float]) -> str:
    """A sentence on how far the estimated areas are from those that were placed and routed."""
    return (
        f"Over the {len(errors)} cores of the first table, its error is {median(errors):.1%} at the median"
        f" and {max(errors):.1%} at worst."
    )


if __name__ == "__main__":
    rows: list[list[object]] = []
    errors: list[float] = []
    for spec, block, lanes, flags, peers in CORES:
        [core] = cellcode(f"synth {spec} --block {block} --lanes {lanes} {flags}")["cores"]
        cells, rams = core["logic_cells"], core["rams"]
        errors.append(abs(core["estimated_area"] / (cells + CELLS_A_RAM * rams) - 1))
        sizes = [cells, rams, rounded(core["mhz"]), core["clocks_per_word"], core["latency"]]
        label = f"{spec} {flags}".strip().replace("../examples/cells/", "")
        beat = "" if flags == PLAIN else lanes
        rows.append([f"`{label}`", block, beat, *sizes, *rates(cells, rams, core["mbit_per_s"])])
        for name, cells, rams, mhz, clocks, megabits in peers:
            rows.append([f"*{name}*", "", "", cells, rams, mhz, clocks, "", *rates(cells, rams, megabits)])
    fill("figures.md", "cores", table([*HEADINGS, "Mbit/s", "Per 1000 of area"], rows, labels=2))
    fill("figures.md", "estimate", accuracy(errors))
