"""The data of Achcar and Leandro (1998)."""

from functools import cache

import numpy as np

from explorer.data.examples.table import example_columns
from explorer.data.paired import PairedData


@cache
def block_basu_pairs() -> PairedData:
    """Thirty pairs simulated at the rates (0.25, 0.16, 0): Achcar and Leandro (1998), Table 1."""
    table = example_columns("block_basu_pairs")
    return PairedData(np.array(table["x"], float), np.array(table["y"], float))


@cache
def accelerated_pairs(restored: bool = True) -> PairedData:
    """Fifteen simulated pairs at each of three stresses: Achcar and Leandro (1998), Table 4.

    They were drawn at the rates (0.05, 0.25, 0) and the power 2. Three cells that are illegible in
    our copy were restored so as to match the paper's own counts and estimates; `restored=False`
    gives them as they appear.
    """
    table = example_columns("block_basu_accelerated")
    suffix = "" if restored else "_as_read"
    x, y, stress = (np.array(table[name], float) for name in ("x" + suffix, "y" + suffix, "stress"))
    return PairedData(x, y, stress=stress)
