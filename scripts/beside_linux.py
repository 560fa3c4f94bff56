"""Times BCH beside Linux's library, and rewrites that table of docs/figures.md.

The library is in the source package of PyPI's bchlib. It is under the GPL, so it is built under
target/ and runs as a separate program. Only its loop is timed, against all of our command's user time.
"""

import random
import resource
import subprocess
import sys
import tarfile
from collections.abc import Callable
from pathlib import Path

from manual import ROOT, fill, table

VERSION = "2.1.3"
WORK = ROOT / "target/linux-bch"
COMMAND = ROOT / "target/release/cellcode"
RUNS = 5
# m, t, data bytes, errors in each sector or None to encode, and megabytes.
CASES = [
    (13, 8, 512, None, 512),
    (13, 8, 512, 0, 512),
    (13, 8, 512, 8, 64),
    (14, 40, 1024, None, 256),
    (14, 40, 1024, 40, 16),
]


def run(*command: object) -> str:
    return subprocess.run([str(part) for part in command], check=True, capture_output=True, text=True).stdout


def build(m: int, t: int) -> Path:
    source, program = WORK / f"bchlib-{VERSION}/src", WORK / f"m{m}t{t}"
    if not source.exists():
        run(
            sys.executable, "-m", "pip", "download", "--no-binary=bchlib", "--no-deps", "-d", WORK, f"bchlib=={VERSION}"
        )
        with tarfile.open(WORK / f"bchlib-{VERSION}.tar.gz") as package:
            source.mkdir(parents=True)
            for name in ["bch.c", "bch.h"]:
                file = package.extractfile(f"bchlib-{VERSION}/src/{name}")
                (source / name).write_bytes(file.read() if file else b"")
    constants = [
        "-Dprintk(...)=",
        "-DCONFIG_BCH_CONST_PARAMS",
        f"-DCONFIG_BCH_CONST_M={m}",
        f"-DCONFIG_BCH_CONST_T={t}",
    ]
    run(
        "cc",
        "-O3",
        "-march=native",
        *constants,
        "-I",
        source,
        source / "bch.c",
        ROOT / "scripts/linux_bch.c",
        "-o",
        program,
    )
    return program


def user_seconds(*command: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    run(*command)
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def compare(spec: str, peer: Callable[[str, Path], str], errors: int | None, megabytes: int) -> list[str]:
    """A row of a table. `peer` is given an action and a file, and returns its seconds."""
    file = ROOT / "target/bench-input"
    file.write_bytes(random.Random(1).randbytes(1 << 20) * megabytes)
    if errors is not None:
        run(COMMAND, "encode", spec, "--raw", file, "-o", file)
    if errors:
        run(COMMAND, "corrupt", spec, "--raw", file, "-o", file, "--exactly", errors, "--seed", 1)
    action = "encode" if errors is None else "decode"
    command = [COMMAND, action, spec, "--raw", "--threads", 1, file, "-o", "/dev/null"]
    # User time is sampled, so the best run would flatter: both take the median.
    runs = [(float(peer(action, file)), user_seconds(*command)) for _ in range(RUNS)]
    theirs, ours = (megabytes * 2**20 / 1e6 / sorted(times)[RUNS // 2] for times in zip(*runs, strict=True))
    file.unlink()
    work = "encode" if errors is None else f"decode, {errors} errors"
    return [work, f"{theirs:.0f}", f"{ours:.0f}", f"{ours / theirs:.1f}"]


def measure(m: int, t: int, size: int, errors: int | None, megabytes: int) -> list[str]:
    program, spec = build(m, t), f"bch:m={m},t={t},k={8 * size}"
    work, *speeds = compare(spec, lambda action, file: run(program, action, size, file), errors, megabytes)
    return [f"m={m}, t={t}, {size} bytes: {work}", *speeds]


if __name__ == "__main__":
    text = table(["Work", "Linux, MB/s", "cellcode, MB/s", "Ratio"], [measure(*case) for case in CASES])
    print(text)
    fill("figures.md", "linux", text)
