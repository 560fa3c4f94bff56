"""The golden model as the scoreboard of a cocotb test. Only `check_stream` needs cocotb, of version 1 or 2.

>>> import cellcode
>>> from cellcode.cocotb import Scoreboard, from_beats
>>> core = cellcode.generate("hamming:k=4", "encoder", lanes=4)
>>> scoreboard = Scoreboard(core)
>>> scoreboard.send([1, 0, 1, 1])
[Beat(tdata=11, tlast=True, tuser=0)]
>>> scoreboard.check([(0b1011, False, 0), (0b0000, True, 0)]).values.tolist()
[1, 0, 1, 1, 0, 0, 0]
"""

import collections
import random
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Signals, count, llr_rows, read_rows, whole_rows
from ._core import Core
from ._errors import Error

__all__ = ["Beat", "Scoreboard", "Word", "check_stream", "expected_beats", "from_beats", "to_beats", "to_bytes"]


class Beat(NamedTuple):
    """One transfer on a stream. `tuser` is 0 on the way in."""

    tdata: int
    tlast: bool
    tuser: int = 0


class Word(NamedTuple):
    """What a core gave: cells, or from a decoder the bits of a message."""

    values: NDArray[Any]
    corrected: int
    lost: bool


class Frame(Protocol):
    """A packet as cocotbext-axi's sink gives it."""

    tdata: Any
    tuser: Any


Packet = Iterable[tuple[int, bool, int]] | Frame


def _port_bytes(core: Core, name: str) -> int:
    widths = [port["width"] for port in core.manifest["ports"] if port["name"] == name]
    if not widths:
        raise Error("a core with plain ports has no beats", "compare data_out with the code's own answer")
    return int(widths[0]) // 8


def _case(core: Core, word: ArrayLike, llrs: bool, over: ArrayLike | None) -> _native.Case:
    is_encoder = core.manifest["block"] == "encoder"
    if llrs and is_encoder or over is not None and not is_encoder:
        raise Error(f"the {core.manifest['block']} takes no {'LLRs' if is_encoder else 'cells to write over'}")
    if is_encoder:
        present = None if over is None else whole_rows("the cells", over)[0]
        return _native.Case.of_bits(core._native, whole_rows("the bits", word)[0], present)
    if llrs:
        return _native.Case.of_llrs(core._native, llr_rows(word)[0])
    return _native.Case.of_cells(core._native, *read_rows(word, None)[:2])


def _beats(signals: Iterable[Signals]) -> list[Beat]:
    return [Beat(int.from_bytes(data, "little"), last, user) for data, last, user in signals]


def _signals(core: Core, packet: Packet) -> list[Signals]:
    size = _port_bytes(core, "m_axis_tdata")
    if hasattr(packet, "tdata") and hasattr(packet, "tuser"):
        # A frame has a tuser for each byte, or one for all if they are alike.
        data, users = bytes(packet.tdata), packet.tuser if isinstance(packet.tuser, Sequence) else None
        starts = range(0, len(data), size)
        return [(data[at : at + size], at == starts[-1], users[at] if users else packet.tuser or 0) for at in starts]
    return [
        (
            count("tdata", data, 0, 256**size - 1).to_bytes(size, "little"),
            bool(last),
            count("tuser", user, 0, 2**32 - 1),
        )
        for data, last, user in packet
    ]


def to_beats(core: Core, word: ArrayLike, *, llrs: bool = False, over: ArrayLike | None = None) -> list[Beat]:
    """Cuts one word into the beats of `s_axis`.

    For an encoder it is a message's bits, and `over` has the present cells of a `wom` code. Otherwise it is cells as
    read, of which masked ones are erased; or with `llrs`, real LLRs, which are scaled as the model scales them.
    """
    return _beats(_case(core, word, llrs, over).sent())


def expected_beats(core: Core, word: ArrayLike, *, llrs: bool = False, over: ArrayLike | None = None) -> list[Beat]:
    """The beats of `m_axis` that the model gives for such a word."""
    return _beats(_case(core, word, llrs, over).expected() or [])


def to_bytes(core: Core, beats: Iterable[Beat]) -> bytes:
    """Beats of `s_axis` as the frame that cocotbext-axi's source takes."""
    size = _port_bytes(core, "s_axis_tdata")
    return b"".join(beat.tdata.to_bytes(size, "little") for beat in beats)


def from_beats(core: Core, packet: Packet) -> Word:
    """Joins the beats of one word from `m_axis`. They are (tdata, tlast, tuser), or a frame of cocotbext-axi."""
    return _word(core, _signals(core, packet))


def _word(core: Core, signals: list[Signals]) -> Word:
    values, corrected, lost = _native.from_beats(core._native, signals)
    return Word(np.array(values, np.uint8 if max(values) < 256 else np.uint16), corrected, lost)


class Scoreboard:
    """Holds a core to its model: every bit of every beat, the status, and the place of `tlast`.

    Attributes:
        checked: How many words have come out right.
    """

    def __init__(self, core: Core) -> None:
        self.core: Core = core
        self.checked: int = 0
        self._cases: collections.deque[_native.Case] = collections.deque()

    @property
    def pending(self) -> int:
        """How many words have been sent, and have not come out."""
        return len(self._cases)

    def send(self, word: ArrayLike, *, llrs: bool = False, over: ArrayLike | None = None) -> list[Beat]:
        """As `to_beats`, and expects the model's answer after those of the earlier words."""
        self._cases.append(_case(self.core, word, llrs, over))
        return _beats(self._cases[-1].sent())

    def check(self, packet: Packet) -> Word:
        """As `from_beats`, and raises `AssertionError` with both answers if they differ."""
        if not self._cases:
            raise AssertionError(f"{self.core.name} gave a word that was never sent")
        signals = _signals(self.core, packet)
        difference = self._cases.popleft().difference(signals)
        if difference is not None:
            raise AssertionError(f"word {self.checked} of {self.core.name}: {difference}")
        self.checked += 1
        return _word(self.core, signals)


async def check_stream(
    dut: Any, core: Core, words: Iterable[ArrayLike], *, llrs: bool = False, stalls: float = 0.3, seed: int = 1
) -> list[Word]:
    """Resets `dut`, sends it `words`, and holds all that comes out to the model. Its clock must be running.

    Each side stalls on about this share of the clocks. A core that hangs raises `AssertionError` too.
    """
    from cocotb.triggers import RisingEdge

    if not 0 <= stalls < 1:
        raise Error(f"stalls cannot be {stalls!r}", "give a share from 0 to just under 1")
    scoreboard, chance, edge = Scoreboard(core), random.Random(seed), RisingEdge(dut.clk)
    waiting = collections.deque(beat for word in words for beat in scoreboard.send(word, llrs=llrs))
    is_low = any(port["name"] == "rst_n" for port in core.manifest["ports"])
    reset = dut.rst_n if is_low else dut.rst
    reset.value, dut.s_axis_tvalid.value, dut.m_axis_tready.value = int(not is_low), 0, 0
    for _ in range(2):
        await edge
    reset.value = int(is_low)

    answers: list[Word] = []
    packet: list[Beat] = []
    is_offered, idle = False, 0
    while scoreboard.pending:
        # A beat that is on offer stays until it is taken.
        is_offered, is_ready = bool(waiting) and (is_offered or chance.random() >= stalls), chance.random() >= stalls
        dut.s_axis_tvalid.value, dut.m_axis_tready.value = int(is_offered), int(is_ready)
        if is_offered:
            dut.s_axis_tdata.value, dut.s_axis_tlast.value = waiting[0].tdata, int(waiting[0].tlast)
        await edge
        idle += is_ready and (is_offered or not waiting)
        if is_offered and dut.s_axis_tready.value == 1:
            waiting.popleft()
            is_offered, idle = False, 0
        if is_ready and dut.m_axis_tvalid.value == 1:
            packet.append(Beat(int(dut.m_axis_tdata.value), dut.m_axis_tlast.value == 1, int(dut.m_axis_tuser.value)))
            idle = 0
            if packet[-1].tlast or len(packet) == core.manifest["output"]["beats"]:
                answers.append(scoreboard.check(packet))
                packet = []
        if idle > 2 * (core.latency + core.clocks_per_word) + 100:
            raise AssertionError(f"{core.name} has hung after {scoreboard.checked} words")
    dut.s_axis_tvalid.value = 0
    return answers
