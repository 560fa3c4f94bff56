"""What the scripts that write pages of the manual share."""

import json
import shlex
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"

Row = dict[str, Any]


def cellcode(arguments: str) -> Any:
    """Runs the release build in the manual's folder, and returns its JSON."""
    print(f"cellcode {arguments}", file=sys.stderr)
    command = [str(ROOT / "target/release/cellcode"), *shlex.split(arguments), "--json"]
    done = subprocess.run(command, cwd=DOCS, check=False, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)
    return json.loads(done.stdout)


def table(headings: Iterable[object], rows: Iterable[Iterable[object]], labels: int = 1) -> str:
    """A Markdown table. The columns after the first `labels` are numbers."""
    names = [str(heading) for heading in headings]
    rule = ["---" if column < labels else "---:" for column in range(len(names))]
    return "\n".join("| " + " | ".join(str(cell) for cell in row) + " |" for row in [names, rule, *rows])


def fill(page: str, name: str, text: str) -> None:
    """Replaces what stands between a page's two markers of this name."""
    path, start, end = DOCS / page, f"<!-- {name} -->\n", f"<!-- end {name} -->"
    before, rest = path.read_text().split(start)
    draft = path.with_suffix(".draft")
    draft.write_text(f"{before}{start}\n{text}\n\n{end}{rest.split(end)[1]}")
    draft.replace(path)
