"""How long a large file takes to read, beside the csv module splitting the same text."""

import csv
import io

import numpy as np

from benchmarks.timing import timed
from explorer import read_life_data

ROWS = 1_000_000


def simulated_files() -> dict[str, str]:
    rng = np.random.default_rng(1)
    times, failed = (1000 * rng.weibull(1.5, ROWS) + 1).round(2), rng.random(ROWS) < 0.3
    rows = list(zip(times.tolist(), failed.tolist(), strict=True))
    modes = ("Seal", "Shaft", "Bearing")
    began = np.datetime64("2015-01-01") + rng.integers(0, 2000, ROWS)
    days = zip(began.astype(str), (began + times.astype(int)).astype(str), failed, strict=True)
    return {
        "time and status": "time,status\n" + "\n".join(f"{t},{f:d}" for t, f in rows),
        "bare times with +": "\n".join(f"{t}{'' if f else '+'}" for t, f in rows),
        "decimal commas and modes": "time;mode\n"
        + "\n".join(f"{t};{modes[int(t) % 3] if f else 'Suspended'}" for t, f in rows).replace(
            ".", ","
        ),
        "dates": "installed,failed\n" + "\n".join(f"{a},{b if f else ''}" for a, b, f in days),
    }


def main() -> None:
    print(f"| {ROWS:,} simulated rows | MB | read_life_data, s | csv.reader alone, s |")
    print("|---|---:|---:|---:|")
    for name, text in simulated_files().items():
        ours = timed(read_life_data, text.encode(), cutoff="2040-01-01")[0]
        split = timed(list, map(tuple, csv.reader(io.StringIO(text))))[0]
        print(f"| {name} | {len(text) / 1e6:.0f} | {ours:.1f} | {split:.1f} |")


if __name__ == "__main__":
    main()
