"""Accelerated life tests: life at use conditions, from tests at higher stress."""

from explorer.analyses.accelerated.fit import AcceleratedTest, fit_accelerated_test

__all__ = ["AcceleratedTest", "fit_accelerated_test"]
