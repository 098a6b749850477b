"""Simulated triangles."""

import numpy as np

import explorer as ex

SHAPE, SCALE = 1.5, 130.0


def lifelong(size, factors, rng, ages=48):
    """Every cohort's returns at every age, seen or not."""
    alive = np.exp(-np.outer(factors, (np.arange(ages + 1) / SCALE) ** SHAPE))
    return rng.multinomial(size, np.c_[-np.diff(alive), alive[:, -1]])[:, :-1]


def seen(counts):
    return [row[: len(counts) - i].copy() for i, row in enumerate(counts)]


def triangle(size, factors, rng):
    return ex.warranty_data([size] * len(factors), seen(lifelong(size, factors, rng)))


def nevada():
    """The example in ReliaSoft's Life Data Analysis Reference."""
    returns = [[3, 3, 5], [2, 4, None], [4]]
    return ex.warranty_data([100, 140, 150], returns, cohorts=["June", "July", "August"])


def compressors():
    """Minitab's example, by age."""
    returns = [7, 5, 7, 10, 12, 4, 8, 6, 5, 5, 0, 0]
    running = [998, 999, 998, 999, 994, 994, 988, 989, 993, 979, 1000, 1000]
    ages = np.arange(1, 13)
    return ex.LifeData.from_rows([*ages - 1, *ages], [*ages, *ages * np.inf], returns + running)


def cohort_totals(returns, size):
    """Each cohort's returns so far, with no word of when they came."""
    ages = np.arange(1, len(returns) + 1)
    counts = [*returns, *size - np.asarray(returns)]
    return ex.LifeData.from_rows([*0 * ages, *ages], [*ages, *ages * np.inf], counts)
