"""The generator."""

import json
import pathlib
from typing import Any, Literal

from . import _native
from ._arguments import Path, count, maybe_count
from ._code import Code, as_code


class Core:
    """A core, as `generate` makes it.

    Attributes:
        code: Its code, whose answers it gives bit for bit.
        verilog: One self-contained file of Verilog-2005.
        name: The top module.
        manifest: Its ports, formats and timing, with the keys of the `NAME.json` that `cellcode gen` writes.
        clocks_per_word: From one word to the next, when neither side stalls.
        latency: The most clocks from a word's first beat in to its first beat out.
    """

    def __init__(self, code: Code, native: _native.Core) -> None:
        self._native = native
        self.code: Code = code
        self.verilog: str = native.verilog()
        self.manifest: dict[str, Any] = json.loads(native.manifest())
        self.name: str = self.manifest["name"]
        self.clocks_per_word: int = self.manifest["clocks_per_word"]
        self.latency: int = self.manifest["latency"]

    def __repr__(self) -> str:
        return f"<Core {self.name}: the {self.manifest['block']} of {self.code}>"

    def write(self, folder: Path = ".", *, verilog_only: bool = False, force: bool = False) -> list[pathlib.Path]:
        """Writes what `cellcode gen` does, and returns the paths, the Verilog first.

        Without `force`, it writes nothing if a file is in the way that cellcode did not write, or that was edited.
        """
        return [pathlib.Path(folder, name) for name in self._native.write(folder, verilog_only, force)]


def generate(
    code: Code | str,
    block: Literal["encoder", "corrector", "decoder"] | None = None,
    *,
    lanes: int = 1,
    name: str | None = None,
    memory: Literal["auto", "logic", "block"] = "auto",
    ports: Literal["stream", "plain"] = "stream",
    stages: int | None = None,
    reset: Literal["high", "low"] = "high",
    mask: bool = False,
    syndrome: bool = False,
    timescale: str | None = None,
) -> Core:
    """One core of a code: by default the decoder, or for a `mask` the corrector.

    The options are the flags of `cellcode gen`. No outside tool is needed.
    """
    code = as_code(code)
    flags = {
        "block": block or ("corrector" if mask else "decoder"),
        "lanes": count("lanes", lanes),
        "name": name,
        "memory": memory,
        "ports": ports,
        "stages": maybe_count("stages", stages),
        "reset": reset,
        "mask": mask,
        "syndrome": syndrome,
        "timescale": timescale,
    }
    return Core(code, _native.Core(code._native, flags))
