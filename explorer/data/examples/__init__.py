"""The papers' data sets and simulated ones. Each loader's docstring gives its credit."""

from importlib import import_module
from typing import Any

_HOMES = {
    "block_basu_pairs": "achcar_leandro",
    "accelerated_pairs": "achcar_leandro",
    "bi_weibull_sample": "berger_sun",
    "pump_fleet": "fleet",
    "capacitor_test": "accelerated",
    "supplier_lots": "groups",
    "warranty_returns": "warranty",
    "truck_repairs": "repairs",
    "guinea_pigs": "kundu_howlader",
    "motors": "lu",
    "motor_components": "lu",
}

__all__ = [*_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"There is no example {name!r}; choose from {', '.join(_HOMES)}.")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
