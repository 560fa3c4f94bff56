"""Times RS(255,239) beside the system's libfec, and rewrites that table of docs/figures.md."""

from beside_linux import compare, run
from manual import ROOT, fill, table

PROGRAM = ROOT / "target/libfec"
# Errors in each word or None to encode, and megabytes.
CASES = [(None, 32), (0, 32), (8, 16)]

if __name__ == "__main__":
    run("cc", "-O2", ROOT / "scripts/libfec.c", "-lfec", "-o", PROGRAM)
    rows = [compare("rs:m=8,n=255,k=239", lambda action, file: run(PROGRAM, action, file), *case) for case in CASES]
    text = table(["RS(255,239)", "libfec, MB/s", "cellcode, MB/s", "Ratio"], rows)
    print(text)
    fill("figures.md", "libfec", text)
