"""This module describes a planned study and its power in one sentence, for a methods section."""

from collections.abc import Mapping
from decimal import Decimal

from tablegen.computing.answer import Answer
from tablegen.computing.rounding import Precision
from tablegen.messages import counted, listed
from tablegen.numerics.estimate import first_good, shared
from tablegen.spec.cells import DetectableEffect, Power, SampleSize, Threshold
from tablegen.spec.declaration import field_text
from tablegen.spec.plans.effects import Means, Sizes, f_squared
from tablegen.spec.plans.plan import Plan


def _number(answer: Answer, is_power: bool = False) -> str:
    """Return an answer as text to three digits, or for a power to as many more as keep it from rounding to 1."""
    for digits in (3, 5, 7):
        own, answer.estimates = shared(answer.estimates)
        rounded = Precision(digits).write(first_good(own, Precision(digits).settles), is_power)
        if not is_power or rounded.error or not rounded.text or Decimal(rounded.text) < 1:
            text = f"under {rounded.text}" if rounded.bound else rounded.text
            return f"{text} ± {rounded.error}" if rounded.error else text
    return "over 0.999999"


def _subjects(sizes: Sizes) -> str:
    if len(sizes) == 1:
        return f"{sizes[0]} subjects"
    if len(set(sizes)) == 1:
        return f"{len(sizes)} groups of {sizes[0]} subjects ({sum(sizes)} in all)"
    return f"groups of {listed(sizes[:-1], 50)} and {sizes[-1]} subjects ({sum(sizes)} in all)"


def _detected(plan: Plan, answers: Mapping[str, Answer]) -> str:
    """Return a phrase that states the detectable effect which was found for the plan."""
    words = plan.effect.words
    if "cohen-f" in answers:
        return f"Cohen's f = {_number(answers['cohen-f'])}{words}"
    size = f"f² = {_number(answers['f2'])}" if "f2" in answers else ""
    if isinstance(plan.effect, Means):
        return f"{_number(answers['scale'])} times the differences in {words}" + (f" ({size})" if size else "")
    return size + (words if words.startswith(",") or not words else f", in proportion to {words}")


def _conditions(plan: Plan) -> str:
    """Return a phrase for the plan's covariates, errors and unequal covariance matrices, if it has any."""
    parts = [counted(plan.covariates, "covariate")] if plan.covariates else []
    if plan.simulated_errors not in ("", "normal"):
        parts.append(f"{plan.simulated_errors} errors")
    if isinstance(plan.effect, Means) and (ratios := plan.effect.covariance.ratios):
        parts.append(f"covariance matrices in the ratios {' : '.join(map(field_text, ratios))}")
    elif isinstance(plan.effect, Means) and not plan.effect.covariance.is_common:
        parts.append("unequal covariance matrices")
    return f", with {' and '.join(parts)}" if parts else ""


def sentence(
    cell: Power | SampleSize | DetectableEffect, plan: Plan, multiple: int, answers: Mapping[str, Answer]
) -> Answer:
    """Return a sentence for a methods section that reports a planned study's sample size, effect and power.

    The group sizes are `multiple` times the plan's allocation ratios.
    """
    sizes, effect = plan.analysed(multiple), plan.effect.words
    if isinstance(cell, DetectableEffect):
        answer, power, effect = next(iter(answers.values())), field_text(cell.target), _detected(plan, answers)
    else:
        answer = answers["power"]
        power = _number(answer, is_power=True)
        if isinstance(plan.effect, Means) and not plan.by_traces and plan.effect.covariance.is_common:
            effect += f" (f² = {f_squared(plan.effect.roots(sizes), plan.s):.3g})"
    level = cell.level if isinstance(cell, Power) else cell.alpha
    at = f"α = {level:g}" if not isinstance(level, Threshold) else f"the limit {field_text(level.limits)}"
    if cell.test.rule != "one-sided":
        at += f" (rule {cell.test.rule})"
    if cell.method.approximation and not cell.method.of_power:
        at += " (with an approximate critical value)"
    subjects = _subjects(plan.enrolled(multiple))
    if plan.dropout:
        subjects += f", of whom {sum(sizes)} remain after {field_text(100 * plan.dropout)}% dropout,"
    kind = {"exact": "an exact", "simulation": "a simulated"}.get(answer.computed_by, "an approximate")
    result = f"power of {power} to detect {effect}" if plan.effect.roots(sizes) else f"true size of {power}"
    text = (
        f"With {subjects} in {plan.design_words}{_conditions(plan)}, the test of {plan.test_words} by "
        f"{cell.test.criterion.title} at {at} has {kind} {result}."
    )
    if "size" in answers and not answers["size"].on_request:
        text += f" Its true size is {_number(answers['size'], is_power=True)}."
    return Answer((), answer.computed_by, text=text)
