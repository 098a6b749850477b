"""Engineering questions, asked of any posterior, and checks on the answers."""

from explorer.decisions.comparison import compare, leave_one_out
from explorer.decisions.demonstration import plan_demonstration
from explorer.decisions.fit_checks import extrapolation, predictive_check
from explorer.decisions.fleet import fleet_forecast
from explorer.decisions.life import b_life, mean_life, mission_reliability, requirement_probability
from explorer.decisions.maintenance import burn_in, replacement_age
from explorer.decisions.prior_checks import prior_conflict, prior_sensitivity
from explorer.decisions.tail_check import lower_tail_check
from explorer.decisions.what_if import extend_cause, remove_cause

__all__ = [
    "b_life",
    "burn_in",
    "compare",
    "extend_cause",
    "extrapolation",
    "fleet_forecast",
    "leave_one_out",
    "lower_tail_check",
    "mean_life",
    "mission_reliability",
    "plan_demonstration",
    "predictive_check",
    "prior_conflict",
    "prior_sensitivity",
    "remove_cause",
    "replacement_age",
    "requirement_probability",
]
