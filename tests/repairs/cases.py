import numpy as np

import explorer as ex


def log_of(histories, ends, starts=None, unit=""):
    """Repair data from each machine's repair ages."""
    starts = np.zeros(len(ends)) if starts is None else starts
    rows = [
        (f"m{i:04}", age, k < len(ages), starts[i])
        for i, ages in enumerate(histories)
        for k, age in enumerate([*ages, ends[i]])
    ]
    machines, ages, repaired, entry = zip(*rows, strict=True)
    return ex.repair_data(machines, ages, repaired, entry=entry, unit=unit)


def power_law(rng, ends, shape, scale, spread=1e-6, starts=None):
    starts = np.zeros(len(ends)) if starts is None else starts
    histories = []
    for start, end in zip(starts, ends, strict=True):
        low, high = (start / scale) ** shape, (end / scale) ** shape
        repairs = rng.poisson(rng.gamma(spread**-2, spread**2) * (high - low))
        histories.append(scale * np.sort(rng.uniform(low, high, repairs)) ** (1 / shape))
    return histories


def renewal(rng, ends, shape, scale):
    ages = [np.cumsum(scale * rng.weibull(shape, 200)) for _ in ends]
    return [x[x <= end] for x, end in zip(ages, ends, strict=True)]
