"""Whether a posterior exists, and whether its tails are within reach."""

from explorer.errors import InputError
from explorer.models.inverse_weibull.log_posterior import LogPosterior

#: Tails like α^order or λ^order with a lower order reach past the smallest float.
LEAST_ORDER = 0.1

_ADVICE = "Use a proper prior, such as that of InverseWeibull.default(data)."


def check_proper(terms: LogPosterior, shape_known: bool) -> None:
    """Refuse a density that does not fall in every direction; being log-concave, it must."""
    if not terms.failed_y.size:
        raise _improper("no unit has failed, and the prior of λ has the rate 0", "rate")
    if terms.small_rate_order == 0:
        raise _improper("no unit is known to have worked, and the prior of λ has shape 0", "rate")
    if not shape_known and terms.small_shape_order == 0:
        raise _improper("no failure time is known, and the prior of α has the shape 0", "shape")
    if not shape_known and not terms.falls_at_large_shape():
        raise _improper(
            "nothing rules out an endless α, at which all units fail at one time. The prior "
            "1/(α λ) needs two distinct failure times, or a survivor past the first",
            "shape",
        )
    orders = {"rate": terms.small_rate_order}
    if not shape_known:
        orders["shape"] = terms.small_shape_order
    for name, order in orders.items():
        if order < LEAST_ORDER:
            raise InputError(
                f"This data leaves the {name} to a prior that piles up at 0, beyond the range of "
                f"floating-point numbers. Give its Gamma a shape of at least {LEAST_ORDER}.",
                name,
            )


def _improper(reason: str, field: str) -> InputError:
    return InputError(f"The posterior is improper: {reason}. {_ADVICE}", field)
