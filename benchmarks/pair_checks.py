"""How often the pair models' checks of ageing warn, where the model is right and where it is not.

Usage: python -m benchmarks.pair_checks [replications]
"""

import sys

import numpy as np

import explorer as ex
from explorer.models.block_basu.pair import BlockBasuPair
from explorer.models.marshall_olkin.pair import MarshallOlkinPair
from explorer.models.pairs.assumptions import common_shape_warnings, constant_rate_warnings

SIZES = (9, 30, 99)


def independent(shapes: tuple[float, float], size: int, seed: int) -> ex.PairedData:
    return ex.PairedData(*np.random.default_rng(seed).weibull(shapes, (size, 2)).T)


def accelerated(size: int, seed: int) -> ex.PairedData:
    pair = BlockBasuPair(0.1, 0.1, 0.05, 4)
    return pair.simulate(size // 3, seed, stress=[1, 1.5, 2], end=2)


OTHER_SHAPES = {
    f"shapes {a:g} and {b:g}": lambda n, seed, a=a, b=b: independent((a, b), n, seed)
    for a, b in [(0.8, 4), (0.7, 1.5)]
}
CHECKS = {
    "Marshall-Olkin": (
        common_shape_warnings,
        {
            "right, independent": lambda n, seed: independent((2, 2), n, seed),
            "right, a third together": MarshallOlkinPair(1, 1, 1, 2).simulate,
            "right, stopped early": lambda n, seed: independent((2, 2), n, seed).stopped_at(0.6),
            **OTHER_SHAPES,
        },
    ),
    "Block-Basu": (
        lambda data: constant_rate_warnings(data, True),
        {
            "right, one stress": BlockBasuPair(1, 2, 1).simulate,
            "right, accelerated and stopped early": accelerated,
            **OTHER_SHAPES,
        },
    ),
}


def main(replications: int = 500) -> None:
    print(f"| Model | Truth | {' | '.join(f'{n} pairs' for n in SIZES)} |\n|---|---|---|---|---|")
    for model, (check, truths) in CHECKS.items():
        for name, simulate in truths.items():
            warned = [[bool(check(simulate(n, s))) for s in range(replications)] for n in SIZES]
            cells = " | ".join(f"{100 * share:.1f}" for share in np.mean(warned, axis=1))
            print(f"| {model} | {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
