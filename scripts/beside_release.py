"""Times cell images beside release 3cbccae, which it builds under target/, and rewrites that table of docs/figures.md."""

import random
import resource
import subprocess
from pathlib import Path

from manual import ROOT, fill, table

RELEASE = "3cbccae"
WORK = ROOT / "target/release-3cbccae"
COMMAND = ROOT / "target/release/cellcode"
RUNS = 5
# Each spec, whether the release has it, and the megabytes of its file.
CASES = [
    ("bch:m=13,t=8,k=4096", True, 64),
    ("hamming:k=64,secded=true", True, 16),
    ("alm:q=8,l=1,base=bch,n=15,t=3", True, 16),
    ("gray:q=8,n=1024,t=36", False, 16),
    ("integer:q=16", True, 16),
    ("ncc:n=13,q=8", True, 32),
]


def build_release() -> Path:
    if not (WORK / "Cargo.toml").exists():
        WORK.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "x"], cwd=WORK, input=archive, check=True)
    subprocess.run(["cargo", "build", "--quiet", "--locked", "--release"], cwd=WORK, check=True)
    return WORK / "target/release/cellcode"


def seconds(*command: object) -> float:
    """User and system time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([str(part) for part in command], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(commands: list[Path], spec: str, megabytes: int) -> list[object]:
    data, images = WORK / "data", [WORK / f"image{index}" for index in range(len(commands))]
    data.write_bytes(random.Random(1).randbytes(megabytes << 20))
    for command, image in zip(commands, images, strict=True):
        seconds(command, "encode", spec, data, "-o", image)

    def both_ways(command: Path, image: Path) -> float:
        jobs = [("encode", data), ("decode", image)]
        return sum(seconds(command, action, spec, "--threads", 1, file, "-o", "/dev/null") for action, file in jobs)

    runs = [[both_ways(*pair) for pair in zip(commands, images, strict=True)] for _ in range(RUNS)]
    ours, *theirs = (megabytes * 2**20 / 1e6 / sorted(times)[RUNS // 2] for times in zip(*runs, strict=True))
    for file in [data, *images]:
        file.unlink()
    return [f"`{spec}`", f"{ours:.0f}", *([f"{theirs[0]:.1f}", f"{ours / theirs[0]:.1f}"] if theirs else ["", ""])]


if __name__ == "__main__":
    release = build_release()
    rows = [measure([COMMAND, release] if is_old else [COMMAND], spec, size) for spec, is_old, size in CASES]
    text = table(["Spec", "MB/s", f"Release {RELEASE}", "Ratio"], rows)
    print(text)
    fill("figures.md", "images", text)
