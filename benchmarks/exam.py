"""The exam: how often `ex.analyse` gives a B-life interval that misses, with no warning.

python -m benchmarks.exam [--trials 30] [--again 100] [--jobs 2]

A cell that is over the limit may be so by chance, and is run again on fresh samples. So are
the complete Weibull samples of 100, for their false alarms.
"""

import argparse
import itertools
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import explorer as ex
from benchmarks.truths import RECORDS, TRUTHS, quantile, sample

SIZES, SHARES, LIMIT = (30, 100, 300), (0.01, 0.10), 0.15
Cell = tuple[str, str, int]
CELLS: list[Cell] = list(itertools.product(TRUTHS, RECORDS, SIZES))


def trials(cell: Cell, count: int, seed: int) -> np.ndarray:
    """By trial and share: a silent miss, a warning, the interval's ratio, and the seconds taken."""
    (truth, record, size), rows = cell, []
    rng = np.random.default_rng([seed, CELLS.index(cell)])
    for _ in range(count):
        data, start = sample(TRUTHS[truth], size, record, rng), time.process_time()
        analysis = ex.analyse(data)
        warned = [bool(analysis.warnings(share)) for share in SHARES]
        seconds = time.process_time() - start
        for share, said in zip(SHARES, warned, strict=True):
            low, high = ex.decisions.b_life(analysis.posterior, share, points=1024).interval(0.9)
            missed = not low <= quantile(TRUTHS[truth], share) <= high
            rows.append([missed and not said, said, high / low if low < high else np.inf, seconds])
    return np.reshape(rows, (count, len(SHARES), 4))


def _table(title: str, texts: dict[Cell, str]) -> None:
    columns = list(itertools.product(RECORDS, SIZES))
    print(f"\n| {title} | " + " | ".join(f"{record} {size}" for record, size in columns) + " |")
    print("|---" + "|--:" * len(columns) + "|")
    for truth in TRUTHS:
        print(f"| {truth} | " + " | ".join(texts[truth, *c] for c in columns) + " |", flush=True)


def _pair(values: np.ndarray, form: str) -> str:
    return " / ".join(format(value, form) if value < 1000 else "∞" for value in values)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"trials": 30, "again": 100, "jobs": 2}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs) as pool:

        def run(cells: list[Cell], count: int, seed: int) -> dict[Cell, np.ndarray]:
            found = pool.map(trials, cells, itertools.repeat(count), itertools.repeat(seed))
            return dict(zip(cells, found, strict=True))

        first = run(CELLS, arguments.trials, 3)
        silent = {cell: found[..., 0].mean(axis=0) for cell, found in first.items()}
        _table("Silent misses, % (B1 / B10)", {c: _pair(100 * s, ".0f") for c, s in silent.items()})
        warned = {c: _pair(100 * found[..., 1].mean(axis=0), ".0f") for c, found in first.items()}
        _table("Warned, %", warned)
        widths = {c: _pair(np.median(found[..., 2], axis=0), ".3g") for c, found in first.items()}
        _table("Upper ÷ lower end, median", widths)
        print("\nAll cells:", _pair(100 * np.mean(list(silent.values()), axis=0), ".1f"))
        seconds = np.concatenate([found[:, 0, 3] for c, found in first.items() if c[2] == 100])
        print("Seconds on 100 units, median and 90%:", np.quantile(seconds, [0.5, 0.9]).round(2))
        over = [cell for cell in CELLS if silent[cell].max() > LIMIT]
        over += [c for c in CELLS if c[0].startswith("Weibull") and c[1:] == ("complete", 100)]
        print("\nAgain: silent misses, and warned, in %:", flush=True)
        for cell, found in run(list(dict.fromkeys(over)), arguments.again, 4).items():
            shares = 100 * found[..., :2].mean(axis=0)
            print(
                *cell, _pair(shares[:, 0], ".0f"), _pair(shares[:, 1], ".0f"), sep=", ", flush=True
            )


if __name__ == "__main__":
    main()
