"""Reliability Explorer: Bayesian reliability that follows your hand on the slider."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Names load on first use, so that the command starts at once and a page pays only for its model.
_HOMES = {
    "InputError": "errors",
    "LifeData": "data.life",
    "PairedData": "data.paired",
    "AutopsyData": "data.autopsy",
    "read_life_data": "data.reading",
    "read_paired_data": "data.reading",
    "read_autopsy_data": "data.reading",
    "warranty_data": "data.warranty",
    "repair_data": "data.repairs",
    "stated_prior": "analyses.stated_prior",
    "analyse": "analyses.lives",
    "fit_accelerated_test": "analyses.accelerated",
    "plan_accelerated_test": "analyses.test_planning",
    "compare_groups": "analyses.groups",
    "pool_groups": "analyses.groups",
    "fit_warranty": "analyses.warranty",
    "fit_repairs": "analyses.repairs",
    "mean_cumulative_function": "analyses.repairs",
    "Beta": "models.priors",
    "Discrete": "models.priors",
    "Gamma": "models.priors",
    "LogNormal": "models.priors",
    "Normal": "models.priors",
    "between": "models.priors",
    "Posterior": "models.posterior",
    "LifeModel": "models.life",
    "Family": "models.life",
    "Arrhenius": "models.life",
    "PowerLaw": "models.life",
    "Linear": "models.life",
    "Groups": "models.life",
    "Cause": "models.poly_weibull",
    "PolyWeibull": "models.poly_weibull",
    "InverseWeibull": "models.inverse_weibull",
    "censor_hybrid": "models.inverse_weibull",
    "censor_progressive": "models.inverse_weibull",
    "estimator_study": "models.inverse_weibull",
    "kolmogorov_smirnov": "models.inverse_weibull",
    "Exponential": "models.exponential",
    "GeneralizedGamma": "models.exponential",
    "MarshallOlkin": "models.marshall_olkin",
    "BlockBasu": "models.block_basu",
    "MarshallOlkinPair": "models.marshall_olkin",
    "ComponentTest": "models.marshall_olkin",
    "weibull_mle": "models.marshall_olkin",
    "equal_shape_test": "models.marshall_olkin",
    "BlockBasuPair": "models.block_basu",
    "block_basu_mle": "models.block_basu",
    "ShockModel": "models.shock",
    "run_study": "numerics.study",
    "System": "models.shock",
    "TypeII": "models.poly_weibull.priors.type_ii",
    "approximate_scale": "models.poly_weibull.exact.approximation",
    "watching": "numerics.progress",
}
_MODULES = {
    "apps": "apps",
    "charts": "charts",
    "decisions": "decisions",
    "elicit": "models.poly_weibull.priors.elicit",
    "examples": "data.examples",
}

__all__ = [*_HOMES, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"explorer.{_MODULES[name]}")
    if name in _HOMES:
        return getattr(import_module(f"explorer.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'explorer' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
