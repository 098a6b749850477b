"""Reasons to doubt a comparison: too few failures, shapes that differ, a poor fit."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from explorer.analyses.groups.columns import no_failure_warning, quoted
from explorer.decisions.fit_checks import predictive_check
from explorer.models.life import FAMILIES

if TYPE_CHECKING:
    from explorer.analyses.groups.comparison import GroupComparison

# The life model's own warnings of groups without failures, which are given here in other words.
_NO_FAILURE = ("No unit has failed.", "No unit failed in")


def of_failures(fit: "GroupComparison") -> Iterator[str]:
    counts = dict(zip(fit.groups, fit.failures.tolist(), strict=True))
    if quiet := [label for label, count in counts.items() if not count]:
        yield no_failure_warning(quiet)
    if dead := [label for label in fit if fit.data_of(label).all_found_failed]:
        yield (
            f"Every unit of {quoted(dead)} was found failed. The data gives only an upper "
            "limit for life there, and the prior decides the rest. Inspect earlier."
        )
    few = [label for label, count in counts.items() if 0 < count < 3]
    if few and fit.shapes == "separate" and fit.family != "exponential":
        yield (
            f"Fewer than three units failed in {quoted(few)}, so the prior decides much of "
            "the shape there. Use a common shape if the groups fail in the same way."
        )


def of_shapes(fit: "GroupComparison") -> Iterator[str]:
    check = fit.shape_check
    if fit.shapes == "separate" and check.crossing:
        yield f"{check.crossing.sentence} Ask for the one that matters in use."
    elif fit.shapes == "common" and check.shapes_differ:
        why = check.crossing.sentence if check.crossing else "One ratio does not fit all B-lives."
        yield f"The groups' shapes differ ({check.p_text}). {why} Use separate shapes."


def of_fits(fit: "GroupComparison") -> Iterator[str]:
    if fit.pooled is not None:
        yield from fit.pooled.fit_warnings
    if fit.shapes == "separate":
        for label, failed in zip(fit, fit.failures, strict=True):
            post = fit[label]
            if failed > 2 and not (fit.lots is None and post.data.all_found_failed):
                yield from (f"In {label!r}: {text}" for text in post.warnings)
    elif fit.pooled is None:
        said = fit[fit.groups[0]].warnings
        yield from (text for text in said if not text.startswith(_NO_FAILURE))
    if fit.pooled is None and (misfit := _misfit(fit.separate)):
        yield (
            f"The ages at failure in {quoted(misfit)} do not follow the "
            f"{FAMILIES[fit.family].title} family. Try another family."
        )


def _misfit(fit: "GroupComparison") -> list[str]:
    level = 0.05 / len(fit.groups)
    tested = [label for label, count in zip(fit, fit.failures, strict=True) if count > 2]
    return [g for g in tested if predictive_check(fit[g], points=1024).p_value < level]
