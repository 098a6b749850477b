"""A few order statistics of each row, by quickselect."""

from collections.abc import Sequence

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel, kernel_part

_SAMPLE = 16


def order_statistics(values: Array, ranks: Sequence[int] | Array) -> Array:
    """`np.sort(values)[..., ranks]` with the ranks as the first axis. Ranks must not fall."""
    wanted, size = np.array(ranks, dtype=np.int64), values.shape[-1]
    listed = wanted.tolist()
    if listed != sorted(listed) or listed[0] < 0 or listed[-1] >= size:
        raise ValueError(f"Ranks must rise from 0 to at most {size - 1}.")
    rows = np.array(values, dtype=float, order="C").reshape(-1, size)
    found = np.empty((wanted.size, len(rows)))
    _select(rows, wanted, found)
    return found.reshape(wanted.size, *values.shape[:-1])


def row_quantiles(values: Array, levels: Sequence[float] | Array) -> Array:
    """The value that stands at each of these rising shares of a row."""
    size = values.shape[-1]
    return order_statistics(values, [min(int(level * size), size - 1) for level in levels])


@kernel
def _select(rows: Array, ranks: Array, found: Array) -> None:
    """Quickselect. Each rank starts from the nearest splits that the one before has left."""
    sample, state = np.empty(_SAMPLE), 1
    for r in range(len(rows)):
        row, start, missing = rows[r], 0, 0
        for i in range(row.size):
            missing += row[i] != row[i]
        # NaN goes last, as in a sort.
        count = bound = _move_left(row, 0, row.size, np.inf, True) if missing else row.size
        for k in range(ranks.size):
            rank, following = ranks[k], ranks[min(k + 1, ranks.size - 1)]
            end = bound = bound if rank < bound else count
            while start <= rank < end and end - start > 1:
                size = _SAMPLE if end - start > 8 * _SAMPLE else 1
                for i in range(size):
                    state = (state * 1103515245 + 12345) & 0x7FFFFFFF
                    _insert(sample, i, row[start + (state * (end - start) >> 31)])
                # A pivot a little inside the rank leaves it in the smaller part.
                share = (rank - start) / (end - start)
                pivot = sample[int(size * (0.1 + 0.8 * share))]
                split = _move_left(row, start, end, pivot, False)
                if rank < split:
                    end, bound = split, split if following < split else bound
                else:
                    # Where the pivot is the least, it leaves with its ties.
                    start = split if split > start else _move_left(row, start, end, pivot, True)
            found[k, r] = row[rank]


@kernel_part
def _insert(ordered: Array, count: int, value: float) -> None:
    for i in range(count):
        ordered[i], value = min(ordered[i], value), max(ordered[i], value)
    ordered[count] = value


@kernel_part
def _move_left(row: Array, start: int, end: int, pivot: float, ties_too: bool) -> int:
    """Put what is below the pivot first, and say where the rest starts. It has no branches."""
    split = np.uint64(start)
    for i in range(np.uint64(start), np.uint64(end)):
        value = row[i]
        row[i], row[split] = row[split], value
        split += np.uint64(value <= pivot if ties_too else value < pivot)
    return int(np.int64(split))
