"""Plan the next accelerated test: the levels and the units that narrow a B-life the most."""

from explorer.analyses.test_planning.plan import AcceleratedTestPlan, plan_accelerated_test

__all__ = ["AcceleratedTestPlan", "plan_accelerated_test"]
