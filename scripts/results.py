"""Redraws the papers' results into docs/results.md. Names given as arguments limit it to those parts."""

import sys
from collections.abc import Callable

from manual import Row, cellcode, fill, table


class Part:
    """One part of the page: its commands, its tables and its picture."""

    def __init__(self) -> None:
        self.commands: list[str] = []

    def run(self, arguments: str, shown: bool = True) -> Row:
        if shown:
            self.commands.append(f"    cellcode {arguments}")
        result: Row = cellcode(arguments)
        return result

    def rows(self, arguments: str, name: str) -> list[Row]:
        rows: list[Row] = self.run(f"analyze {arguments} --table {name}")["tables"][name]
        return rows

    def points(self, arguments: str) -> list[Row]:
        points: list[Row] = self.run(f"sim {arguments}")["points"]
        return points


def picture(name: str, title: str) -> str:
    return f"![{title}](pictures/{name}.svg)"


def ncc_table(part: Part) -> list[str]:
    paper = {
        5: [0.801, 0.478, 0.170, 0.043, 0.007],
        9: [0.967, 0.908, 0.805, 0.635, 0.384, 0.193],
        13: [0.993, 0.981, 0.960, 0.927, 0.869, 0.777],
        17: [0.998, 0.995, 0.990, 0.983, 0.971, 0.952],
    }
    rows = part.rows(" ".join(f"ncc:n={cells},q=8" for cells in paper), "correction")
    ours = {(row["spec"], row["errors"]): row["corrected"] for row in rows}
    lines = [
        [cells, *(f"{ours[f'ncc:n={cells},q=8', hits]:.4f} ({rate:.3f})" for hits, rate in enumerate(rates, 1))]
        for cells, rates in paper.items()
    ]
    return [table(["n", "1 error", 2, 3, 4, 5, 6], lines)]


def ncc_rates(part: Part) -> list[str]:
    paper = {5: 0.816, 9: 0.752, 13: 0.726, 17: 0.712}
    rows = [row for row in part.rows("ncc:q=8 --plot pictures/ncc-rates.svg", "rates") if row["cells"] in paper]
    lines = [
        [row["cells"], f"{row['ncc']:.4f} ({paper[row['cells']]})", f"{row['even_odd']:.4f}", f"{row['all_even']:.4f}"]
        for row in rows
    ]
    return [table(["n", "NCC", "Even/odd", "All even"], lines), picture("ncc-rates", "Rates by length")]


def ncc_symbols(part: Part) -> list[str]:
    specs = "ncc:n=7,q=8 alm:q=8,l=1,base=repetition,n=3 alm:q=8,l=1,base=bch,n=15,t=3"
    plot = "--plot pictures/ncc-cells.svg --plot-rate cell"
    points = part.points(f"{specs} --channel down --at 0.04:0.32:0.02 --words 2e5 {plot}")
    shown = [0.1, 0.2, 0.24]
    lines = [
        [f"`{spec}`", *(f"{at['cell_error_rate']:.4f}" for at in points if at["spec"] == spec and at["at"] in shown)]
        for spec in dict.fromkeys(point["spec"] for point in points)
    ]
    return [table(["Code", *(f"p = {at}" for at in shown)], lines), picture("ncc-cells", "Cell error rates")]


def ncc_converse(part: Part) -> list[str]:
    paper = {7: 0.0686, 9: 0.0407, 13: 0.0144, 17: 0.0054}
    specs = " ".join(f"ncc:n={cells},q=8" for cells in paper)
    lines = [
        [
            row["cells"],
            f"{row['word_error_rate']:.5f} ({paper[row['cells']]})",
            f"{row['rate']:.4f}",
            f"{row['most_rate']:.4f}",
        ]
        for row in part.rows(f"{specs} --at 0.1 --plot pictures/ncc-converse.svg", "finite_length")
    ]
    return [table(["n", "Word error rate", "Rate", "Bound"], lines), picture("ncc-converse", "Rates and their bound")]


def programming(part: Part) -> list[str]:
    rows = part.rows("alm:q=32,l=1,base=bch,n=15,t=3", "programming")
    paper = [2.84, 4.48, 5.66, 6.57, 7.31, 7.94]
    saved = [f"{row['pulses_saved']:.3f} ({printed})" for row, printed in zip(rows, paper, strict=True)]
    low = [f"{row['median_left_low']:.0%}" for row in rows]
    return [table(["l", *range(1, 7)], [["Pulses saved", *saved], ["Cells left low", *low]])]


def wom_rates(part: Part) -> list[str]:
    part.commands.append("    cellcode info wom:n=N,writes=T,p=P")
    lines = []
    for p, writes in [(0, 2), (0, 4), (0.001, 2), (0.001, 3), (0.005, 2), (0.005, 3)]:
        codes = [part.run(f"info wom:n={cells},writes={writes},p={p}", shown=False) for cells in [8192, 1024, 256]]
        rates = [f"{code['sum_rate_without_header']:.3f}, {code['sum_rate']:.3f}" for code in codes]
        lines.append([p, writes, f"{codes[0]['theorem_6_bound']:.3f}", *rates])
    return [table(["p", "Writes", "Theorem 6", "N = 8192", "N = 1024", "N = 256"], lines)]


def wom_lives(part: Part) -> list[str]:
    points = part.points("wom:n=1024,writes=3,p=0.001 wom:n=256,writes=3,p=0.001 --at 0.001 --words 6e5")
    points += part.points("wom:n=8192,writes=3,p=0.001 --at 0.001 --words 6e5")
    lines = [
        [
            f"`{at['spec']}`",
            at["words"],
            f"{at['retried'] / at['words']:.1%}",
            at["unwritable"],
            f"{(at['word_errors'] - at['unwritable']) / at['words']:.1e}",
        ]
        for at in points
    ]
    return [table(["Code", "Writes", "Retried", "Unwritable", "Reads that fail"], lines)]


def barrier_capacity(part: Part) -> list[str]:
    lines = []
    for into, out in [(0.009, 0.13), (0.1, 0.1), (0.1, 0.5)]:
        [row] = part.rows(f"--channel barrier --levels 3 --at {into} --p-out {out}", "capacity")
        lines.append([into, out, f"{row['capacity']:.6f} ({row['closed_form']:.6f})", f"{row['nonzero_share']:.6f}"])
    part.rows(
        "--channel barrier --levels 3 --at 0:0.33:0.01 --p-out 2x --plot pictures/barrier-capacity.svg", "capacity"
    )
    return [table(["p", "q", "Bits a cell", "Share of cells not at 0"], lines), picture("barrier-capacity", "Capacity")]


def barrier_lists(part: Part) -> list[str]:
    decoders = {
        "decoder=unique": "Unique",
        "decoder=closest": "Closest of 32",
        "list=4": "PCLD 4",
        "list=8": "PCLD 8",
        "list=32": "PCLD 32",
    }
    specs = " ".join(f"barrier:m=7,r=3,{keys}" for keys in decoders)
    points = part.points(f"{specs} --exactly 7:15 --words 1e4 --plot pictures/barrier-lists.svg")
    # RM(0,7) keeps every cell off level 0, which leaves the residual code alone: BCH on the two outer levels.
    points += part.points("barrier:m=7,r=0,distance=8,decoder=unique --exactly 7:15 --words 1e4")
    lines = [
        [errors, *(f"{1 - at['word_error_rate']:.4f}" for at in points if at["at"] == errors)]
        for errors in [7, 9, 11, 12, 13]
    ]
    return [
        table(["Errors", *decoders.values(), "BCH(128,106)"], lines),
        picture("barrier-lists", "Failures by the number of errors"),
    ]


def polar_curves(part: Part) -> list[str]:
    published = {2.0: 1.02e-1, 2.5: 1.57e-2, 3.0: 1.54e-3, 4.0: 1.94e-5}
    specs = "polar:decoder=list,list=1 polar:decoder=sc polar"
    points = part.points(f"{specs} --channel awgn --at 2,2.5,3 --errors 500 --plot pictures/polar.svg")
    points += part.points("polar --channel awgn --at 4 --errors 100")
    lines = []
    for at, rate in published.items():
        rates = [f"{point['word_error_rate']:.2e}" for point in points if point["at"] == at]
        lines.append([f"AWGN, {at} dB", f"{rate:.2e}", *[""] * (3 - len(rates)), *rates])
    for at, rate in [(0.4, 2.89e-1), (0.35, 2.29e-2), (0.3, 6.72e-4)]:
        [point] = part.points(f"polar:frozen=bec,p={at} --at {at} --errors 500")
        lines.append([f"BEC, {at}", f"{rate:.2e}", "", "", f"{point['word_error_rate']:.2e}"])
    return [
        table(["Channel", "AFF3CT", "Min-sum", "Exact", "Fixed point"], lines),
        picture("polar", "Frame error rates"),
    ]


PARTS: list[Callable[[Part], list[str]]] = [
    ncc_table,
    ncc_rates,
    ncc_symbols,
    ncc_converse,
    programming,
    wom_rates,
    wom_lives,
    barrier_capacity,
    barrier_lists,
    polar_curves,
]

if __name__ == "__main__":
    for make in PARTS:
        if make.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part = Part()
            pieces = make(part)
            fill("results.md", make.__name__, "\n\n".join(["\n".join(part.commands), *pieces]))
