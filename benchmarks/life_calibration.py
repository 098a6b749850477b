"""Simulation-based calibration of the engine's routes, through LifeModel.

Usage: python -m benchmarks.life_calibration [replications]
"""

import sys

from benchmarks.calibration import print_table
from tests.life_model.calibration import CASES, LARGE_CASES, trial


def main(replications: int = 400) -> None:
    print_table(trial, CASES + LARGE_CASES, replications)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
