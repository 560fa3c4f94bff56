"""Error rates by simulation."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _native
from ._arguments import Channel, Path, count, maybe_count, noise, thread_count
from ._code import Code, as_code
from ._errors import Error

if TYPE_CHECKING:
    from typing_extensions import Unpack


def simulate(
    codes: Code | str | Iterable[Code | str],
    channel: str | None = None,
    *,
    at: ArrayLike | None = None,
    exactly: ArrayLike | None = None,
    matrix: ArrayLike | Path | None = None,
    errors: int | None = None,
    words: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    file_messages: bool = False,
    threads: int | None = None,
    **options: Unpack[Channel],
) -> list[dict[str, Any]]:
    """Measures error rates: a row for each code and point, with the keys and the counts of `cellcode sim --json`.

    Args:
        codes: One code or spec, or several.
        channel: "down", "up", "steps", "bsc", "bec", "awgn", "barrier" or "matrix". By default it follows from the
            options, or else is the errors that each code is made for.
        at: One point or several: the chance that a cell is hit, Eb/N0 in dB, or a factor on a matrix's errors.
        exactly: In place of `at`, how many cells of each word are hit.
        matrix: Counts or chances, with a row for each level written; or the path of such a file.
        errors: A point stops at this many failed words, at `words` words, or after `seconds`. With no limit, it stops
            at 100 failed words, or at most 10 million words.
        options: `magnitude`, `steps` (a list, or a dict with weights), `wrap`, `p_out` and `transpose`.
    """
    natives = [as_code(code)._native for code in ([codes] if isinstance(codes, Code | str) else codes)]
    if seconds is not None and not seconds > 0:
        raise Error(f"seconds cannot be {seconds!r}", "give a time above 0")
    runs = {
        "errors": maybe_count("errors", errors, 1),
        "words": maybe_count("words", words, 1),
        "seconds": seconds,
        "seed": count("seed", seed),
        "file_messages": file_messages,
        "threads": thread_count(threads),
    }
    return list(json.loads(_native.simulate(natives, noise(channel, matrix, at, exactly, options), runs)))
