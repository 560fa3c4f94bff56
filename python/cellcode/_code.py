"""A code, and its work on arrays and images."""

from __future__ import annotations

import json
import secrets
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import (
    Arrays,
    Bytes,
    Channel,
    Path,
    Shape,
    as_bytes,
    count,
    llr_rows,
    noise,
    read_rows,
    thread_count,
    whole_rows,
)
from ._errors import DataLost, Error

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Decoded(NamedTuple):
    """Messages. Those of `lost` words are only guesses."""

    bits: NDArray[np.uint8]
    corrected: NDArray[np.int64]
    lost: NDArray[np.bool_]


class Corrected(NamedTuple):
    """Codewords. A `lost` word is as it was read, with 0 in any erased cell."""

    cells: NDArray[Any]
    corrected: NDArray[np.int64]
    lost: NDArray[np.bool_]


class DecodedSectors(NamedTuple):
    """The data bytes of sectors. Those of `lost` ones are as they were read."""

    data: NDArray[np.uint8]
    corrected: NDArray[np.int64]
    lost: NDArray[np.bool_]


class DecodedSymbols(NamedTuple):
    """Messages of an `rs` code, as their symbols. Those of `lost` words are only guesses."""

    symbols: NDArray[Any]
    corrected: NDArray[np.int64]
    lost: NDArray[np.bool_]


class Written(NamedTuple):
    """Cells after a write. A word that could not take its message is `lost`, and is as it was."""

    cells: NDArray[Any]
    lost: NDArray[np.bool_]


def _shaped(arrays: Arrays, shape: Shape) -> Arrays:
    rows, corrected, lost = arrays
    return rows.reshape(*shape, rows.shape[1]), corrected.reshape(shape), lost.reshape(shape)


class Code:
    """The code of a spec, such as "bch:m=13,t=8,k=4096". A spec from someone else should have `files=False`, so
    that it opens no @FILE.

    A word or a message lies along an array's last axis, and the other axes are kept. Lists do too, as do arrays of
    any integer or boolean type and any layout. Cells come back as uint8, or as uint16 past 256 levels.
    The work is done with the interpreter's lock released, on every core unless `threads` says otherwise.

    Attributes:
        spec: The canonical spec, which needs no file.
        cells: The cells in a word.
        levels: The levels that a cell can hold.
        readings: The values that a cell as read can have. Only a code for finer readings has more than levels.
        data_bits: The bits in a message.
        write_bits: The same for each write that a word can take. Only `wom` has more than one.
    """

    def __init__(self, spec: str, *, files: bool = True) -> None:
        self._native = _native.Code(spec, files)
        self.spec: str = self._native.spec()
        self.data_bits: int = self._native.data_bits()
        sizes = self._native.sizes()
        self.cells: int = sizes[0]
        self.levels: int = sizes[1]
        self.readings: int = sizes[2]
        self.write_bits: tuple[int, ...] = tuple(sizes[3])

    def __repr__(self) -> str:
        return f"Code({self.spec!r})"

    def __str__(self) -> str:
        return self.spec

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.spec == other.spec

    def __hash__(self) -> int:
        return hash(self.spec)

    def __reduce__(self) -> tuple[type[Code], tuple[str]]:
        return Code, (self.spec,)

    def info(self) -> dict[str, Any]:
        """Its sizes and guarantees, with the keys of `cellcode info --json`."""
        return dict(json.loads(self._native.info()))

    def encode(self, bits: ArrayLike, *, threads: int | None = None) -> NDArray[Any]:
        """Turns (..., data_bits) of 0 and 1, the most significant first, into (..., cells)."""
        rows, shape = whole_rows("the bits", bits)
        return _shaped(self._native.encode(rows, thread_count(threads)), shape)[0]

    def decode(self, cells: ArrayLike, *, erased: ArrayLike | None = None, threads: int | None = None) -> Decoded:
        """Turns (..., cells) as read into messages. The result has a count and a flag for each word.

        A cell is erased where `erased` is true, or where a masked array hides it.
        """
        rows, mask, shape = read_rows(cells, erased)
        return Decoded(*_shaped(self._native.decode(rows, mask, thread_count(threads)), shape))

    def correct(self, cells: ArrayLike, *, erased: ArrayLike | None = None, threads: int | None = None) -> Corrected:
        """As `decode`, but gives the codewords."""
        rows, mask, shape = read_rows(cells, erased)
        return Corrected(*_shaped(self._native.correct(rows, mask, thread_count(threads)), shape))

    def decode_llrs(self, llrs: ArrayLike, *, threads: int | None = None) -> Decoded:
        """As `decode`, from log-likelihood ratios of any scale. They are positive for 0; Sionna's are for 1."""
        rows, shape = llr_rows(llrs)
        return Decoded(*_shaped(self._native.decode_llrs(rows, thread_count(threads)), shape))

    def correct_llrs(self, llrs: ArrayLike, *, threads: int | None = None) -> Corrected:
        """As `decode_llrs`, but gives the codewords."""
        rows, shape = llr_rows(llrs)
        return Corrected(*_shaped(self._native.correct_llrs(rows, thread_count(threads)), shape))

    def rewrite(self, bits: ArrayLike, cells: ArrayLike, *, threads: int | None = None) -> Written:
        """Makes each message the next write of its word of a `wom` code, by only raising cells.

        A message has that write's `write_bits`. `decode` gives it back with zeros in front, up to `data_bits`.
        """
        (messages, shape), (words, other) = whole_rows("the bits", bits), whole_rows("the cells", cells)
        if shape != other:
            raise Error(f"there are messages in the shape {shape}, and words in {other}", "give one for each")
        written, _, lost = _shaped(self._native.rewrite(messages, words, thread_count(threads)), shape)
        return Written(written, lost)

    def writes_done(self, cells: ArrayLike) -> NDArray[np.int64]:
        """How many of its writes each word of a `wom` code has had."""
        rows, shape = whole_rows("the cells", cells)
        return self._native.writes_done(rows)[0].astype(np.int64).reshape(shape)

    def encode_sectors(self, data: ArrayLike, *, threads: int | None = None) -> NDArray[np.uint8]:
        """Turns (..., data_bits / 8) bytes into sectors of data and then ECC, as `--raw` and Linux have them."""
        rows, shape = whole_rows("the data", data)
        return _shaped(self._native.encode_sectors(rows, thread_count(threads)), shape)[0]

    def decode_sectors(self, sectors: ArrayLike, *, threads: int | None = None) -> DecodedSectors:
        """The inverse of `encode_sectors`, which corrects."""
        rows, shape = whole_rows("the sectors", sectors)
        return DecodedSectors(*_shaped(self._native.decode_sectors(rows, thread_count(threads)), shape))

    def encode_symbols(self, symbols: ArrayLike, *, threads: int | None = None) -> NDArray[Any]:
        """`encode` for an `rs` code, of messages that are given as their k symbols."""
        width = self._native.symbol_bits()
        length = self.data_bits // width
        rows, shape = whole_rows("the symbols", symbols)
        if rows.shape[1] != length:
            raise Error(f"a message of {self} has {length} symbols, not {rows.shape[1]}")
        wide = rows.astype(np.int64)
        outside = wide[(wide < 0) | (wide >= self.levels)]
        if outside.size:
            raise Error(f"symbol {outside[0]} is out of range: symbols go from 0 to {self.levels - 1}")
        bits = (wide[..., None] >> np.arange(width)[::-1] & 1).astype(np.uint8)
        return self.encode(bits.reshape(*shape, self.data_bits), threads=threads)

    def decode_symbols(
        self, cells: ArrayLike, *, erased: ArrayLike | None = None, threads: int | None = None
    ) -> DecodedSymbols:
        """`decode` for an `rs` code, which gives each message as its k symbols."""
        width = self._native.symbol_bits()
        bits, corrected, lost = self.decode(cells, erased=erased, threads=threads)
        by_symbol = bits.reshape(*bits.shape[:-1], self.data_bits // width, width)
        symbols = by_symbol @ (1 << np.arange(width)[::-1])
        return DecodedSymbols(symbols.astype(np.uint8 if width <= 8 else np.uint16), corrected, lost)

    def corrupt(
        self,
        cells: ArrayLike,
        channel: str | None = None,
        *,
        at: float | None = None,
        exactly: int | None = None,
        matrix: ArrayLike | Path | None = None,
        seed: int | None = None,
        **options: Unpack[Channel],
    ) -> NDArray[Any]:
        """The cells as read through a channel, which is named as for `simulate`.

        Through "awgn" binary cells are LLRs. If the channel has erased any, they are a masked array.
        """
        rows, shape = whole_rows("the cells", cells)
        seed = secrets.randbits(32) if seed is None else count("seed", seed)
        read = self._native.corrupt(rows, noise(channel, matrix, at, exactly, options), seed).reshape(
            *shape, self.cells
        )
        if read.dtype.kind == "f":
            return read
        erased = read == self.readings
        read = np.where(erased, 0, read).astype(np.uint8 if self.readings <= 256 else np.uint16)
        return np.ma.MaskedArray(read, erased) if erased.any() else read

    def encode_image(self, data: Bytes) -> bytes:
        """A file's bytes as a cell image, which has the spec, the length and checksums."""
        return self._native.encode_image(as_bytes("the data", data))


def as_code(code: Code | str) -> Code:
    return code if isinstance(code, Code) else Code(code)


def decode_image(image: Bytes) -> bytes:
    """The exact bytes that a cell image holds. If some are past correcting, it raises `DataLost`."""
    data, error = _native.decode_image(as_bytes("the image", image))
    if isinstance(error, DataLost):
        error.data = data
    if error is not None:
        raise error
    return data
