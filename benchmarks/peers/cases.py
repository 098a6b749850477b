"""What is fitted, and how much faster than nutpie we mean to be."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import explorer as ex
from benchmarks import examples
from benchmarks.peers import pymc_models


@dataclass(frozen=True)
class Case:
    title: str
    model: Any
    data: Any
    in_pymc: Callable[[Any, Any], None]
    target: int = 10
    rounds: int = 15
    # nutpie's mass matrix is diagonal, unless the low-rank one makes it faster.
    low_rank: bool = False


def cases() -> dict[str, Case]:
    pigs = ex.examples.guinea_pigs().stopped_at_failure(50)
    motors = ex.examples.motors()
    inspections = [800, 1600, 2400, 3200]
    return {
        "example-2.2": Case(
            "Poly-Weibull, Example 2.2",
            examples.EXAMPLE_2_2,
            ex.examples.bi_weibull_sample(),
            pymc_models.poly_weibull_rescaled,
            target=25,
        ),
        **{
            f"failures-{size}": Case(
                f"Poly-Weibull, {size:,} simulated failures",
                examples.EXAMPLE_2_2,
                examples.two_cause_failures(size),
                pymc_models.poly_weibull,
                rounds=rounds,
                low_rank=True,
            )
            for size, rounds in ((1000, 15), (10_000, 5))
        },
        "inverse-weibull": Case(
            "Inverse Weibull, guinea pigs to the 50th death",
            ex.InverseWeibull(),
            ex.LifeData.from_rows(pigs.lower / 1000, pigs.upper / 1000, pigs.count),
            pymc_models.inverse_weibull,
        ),
        "exponential": Case(
            "Generalized gamma, 40 simulated inspections",
            examples.EXPONENTIAL,
            examples.EXPONENTIAL.simulate(40, 0.001, inspections=inspections, seed=3),
            pymc_models.exponential,
        ),
        "marshall-olkin": Case(
            "Marshall-Olkin, motors, Lu's prior",
            ex.MarshallOlkin.from_components(*ex.examples.motor_components()),
            motors,
            pymc_models.marshall_olkin,
        ),
        "block-basu": Case(
            "Block-Basu, Example 1",
            examples.BLOCK_BASU,
            ex.examples.block_basu_pairs(),
            pymc_models.block_basu,
        ),
        "accelerated": Case(
            "Block-Basu, accelerated, Example 2",
            examples.ACCELERATED,
            ex.examples.accelerated_pairs(),
            pymc_models.block_basu,
        ),
        "shock-pair": Case(
            "Shock model, parallel pair, 5 records",
            examples.PARALLEL_PAIR,
            ex.AutopsyData([0.8, 1.5, 2.3, 3.1, 4.7], [{"A", "B"}] * 5),
            pymc_models.shock,
        ),
        "shock-station": Case(
            "Shock model, pump station, 30 simulated records",
            examples.PUMP_STATION,
            examples.station_records(30),
            pymc_models.shock,
        ),
    }
