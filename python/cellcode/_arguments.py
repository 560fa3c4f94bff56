"""Turns what a caller gives into the few types that the native module takes."""

import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import Error

Path: TypeAlias = str | os.PathLike[str]
Bytes: TypeAlias = bytes | bytearray | memoryview | NDArray[np.uint8]
Shape: TypeAlias = tuple[int, ...]
# What the native module gives for a batch: a row, a count and a flag for each word. And for a beat: its three signals.
Arrays: TypeAlias = tuple[NDArray[Any], NDArray[np.int64], NDArray[np.bool_]]
Signals: TypeAlias = tuple[bytes, bool, int]

_MOST_THREADS = 256
_WIDEST = np.iinfo(np.int64).max


class Channel(TypedDict, total=False):
    """The options of a channel, as the command's flags have them."""

    magnitude: int
    steps: Iterable[int] | Mapping[int, float]
    wrap: bool
    p_out: float
    transpose: bool


def count(name: str, value: Any, least: int = 0, most: int = _WIDEST) -> int:
    """A whole number. It may be written as 1e6."""
    whole = int(value) if isinstance(value, float | np.floating) and float(value).is_integer() else value
    if not hasattr(whole, "__index__") or not least <= operator.index(whole) <= most:
        limits = f"{least} up" if most == _WIDEST else f"{least} to {most}"
        raise Error(f"{name} cannot be {value!r}", f"give a whole number from {limits}")
    return operator.index(whole)


def maybe_count(name: str, value: Any, least: int = 0) -> int | None:
    return None if value is None else count(name, value, least)


def thread_count(threads: int | None) -> int:
    """0 is one for each core."""
    return 0 if threads is None else count("threads", threads, 1, _MOST_THREADS)


def numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    """An array of booleans, integers or reals."""
    try:
        array = np.asarray(values)
        # Python's own integers may be too large for any integer type.
        if array.dtype == object and all(isinstance(value, int | float | np.number) for value in array.flat):
            array = array.astype(np.float64)
    except (ValueError, OverflowError) as error:
        raise Error(f"{name} must be an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        help = "np.frombuffer makes an array of bytes" if isinstance(values, bytes) else None
        raise Error(f"{name} must be numbers, not {array.dtype}", help)
    return array


def _as_rows(name: str, array: NDArray[Any], dtype: Any) -> tuple[NDArray[Any], Shape]:
    if array.ndim == 0:
        raise Error(f"{name} must be an array, not one number", "each word or message lies along its last axis")
    shape = array.shape[:-1]
    return np.require(array, dtype, ["C", "A"]).reshape(int(np.prod(shape)), array.shape[-1]), shape


def whole_rows(name: str, values: ArrayLike) -> tuple[NDArray[Any], Shape]:
    """A row for each word, and the shape of the axes before the last."""
    if np.ma.is_masked(values):
        raise Error(f"some of {name} are masked", "only cells as read can be erased")
    array = numbers(name, values)
    if array.dtype.kind == "f":
        broken = array[~(np.isfinite(array) & (array == np.round(array)))]
        if broken.size:
            raise Error(f'"{broken[0]}" is not a whole number', "real values are for decode_llrs")
        array = np.clip(array.astype(np.float64), -(2.0**62), 2.0**62)
    elif array.dtype.kind == "u" and array.itemsize == 8:
        array = np.minimum(array, np.uint64(_WIDEST))
    is_narrow = array.dtype.kind in "bu" and array.itemsize <= 2
    return _as_rows(name, array, f"u{array.itemsize}" if is_narrow else np.int64)


def read_rows(cells: ArrayLike, erased: ArrayLike | None) -> tuple[NDArray[Any], NDArray[np.uint8] | None, Shape]:
    """The same for cells as read, and which are erased: those in `erased`, and those that are masked."""
    mask: Any = np.ma.getmask(cells) if isinstance(cells, np.ma.MaskedArray) else False
    array = numbers("the cells", cells)
    if erased is not None:
        marks = numbers("erased", erased)
        if marks.shape[-1:] != array.shape[-1:] or not np.isin(marks, [0, 1]).all():
            raise Error("erased must be true or false for each cell", "it is a mask, and no list of places")
        try:
            mask = mask | np.broadcast_to(marks.astype(bool), array.shape)
        except ValueError:
            raise Error(f"erased has the shape {marks.shape}, and the cells have {array.shape}") from None
    if not np.any(mask):
        rows, shape = whole_rows("the cells", array)
        return rows, None, shape
    rows, shape = whole_rows("the cells", np.where(mask, np.zeros_like(array), array))
    return rows, _as_rows("erased", mask, np.uint8)[0], shape


def llr_rows(llrs: ArrayLike) -> tuple[NDArray[np.float32], Shape]:
    """The same for LLRs. A masked one is 0, and one that is too large for 32 bits is infinite."""
    array = numbers("the LLRs", llrs.filled(0) if isinstance(llrs, np.ma.MaskedArray) else llrs)
    with np.errstate(over="ignore"):
        return _as_rows("the LLRs", array, np.float32)


def as_bytes(name: str, data: Bytes) -> bytes:
    """The bytes of anything that has them one by one."""
    if isinstance(data, bytes):
        return data
    view = data.data if isinstance(data, np.ndarray) else memoryview(data)
    if view.itemsize != 1:
        raise Error(
            f"{name} must be bytes, and its items have {view.itemsize} each", "use astype(np.uint8), or tobytes()"
        )
    return view.tobytes()


def noise(
    channel: str | None,
    matrix: ArrayLike | Path | None,
    at: ArrayLike | None,
    exactly: ArrayLike | None,
    options: Channel,
) -> dict[str, Any]:
    """The command's flags for a channel."""
    unknown = sorted(options.keys() - Channel.__annotations__.keys())
    if unknown:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    if at is not None and exactly is not None:
        raise Error("at and exactly cannot be used together", "give one of them")
    steps = options.get("steps")
    weights = steps if isinstance(steps, Mapping) or steps is None else dict.fromkeys(steps, 1.0)
    return {
        "channel": channel,
        "magnitude": maybe_count("magnitude", options.get("magnitude")),
        "steps": None
        if weights is None
        else [(count("a step", step, -32768, 32767), weights[step]) for step in weights],
        "wrap": bool(options.get("wrap")),
        "p_out": options.get("p_out"),
        "matrix": None if matrix is None else matrix_or_path(matrix),
        "transpose": bool(options.get("transpose")),
        "at": [] if at is None else numbers("at", at).astype(float).ravel().tolist(),
        "exactly": []
        if exactly is None
        else [count("exactly", hits) for hits in numbers("exactly", exactly).ravel().tolist()],
    }


def matrix_or_path(matrix: ArrayLike | Path) -> Any:
    """A path as it is, and a matrix as its rows."""
    if isinstance(matrix, str | os.PathLike):
        return matrix
    array = numbers("the matrix", matrix)
    if array.ndim != 2:
        raise Error(
            f"the matrix has the shape {array.shape}",
            "give a row for each level written, and a column for each reading",
        )
    return array.astype(float).tolist()
