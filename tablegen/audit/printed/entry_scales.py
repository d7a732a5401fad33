"""This module settles what the entries of a table are: their decimal mark, their scale and their standard errors."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache

from tablegen.audit.printed.context import Context
from tablegen.audit.printed.head_meanings import expression_in_keys
from tablegen.audit.printed.numeral_text import printed_value, split_bracket, split_marks, without_percent_sign
from tablegen.audit.printed.transcript import TEXT_ITEMS, PrintedEntry, Transcript
from tablegen.messages import counted, quoted
from tablegen.numerics.expression import Expression, Operation, names_in, parts_of
from tablegen.reading.source import Source
from tablegen.spec import keys as k
from tablegen.spec.transform_text import SHORT_FORMS

PERCENT = "x * 100"
RATE_ITEMS = ("power", "size", "p-value", "f-power")
FEWEST_RUNS = 50
"""A bracketed number is not taken for a printed rate's standard error if it implies fewer simulation runs than this."""
FEWEST_UNSTATED_RUNS = 200
"""A bracketed number beside a printed rate is taken for its standard error only if it implies this many runs or more.

This holds where the table does not mention standard errors, since its brackets may then hold true sizes.
"""
LARGEST_RELATIVE_ERROR = Decimal("0.1")
"""A bracketed number beside a printed value that is not a rate is no standard error if it exceeds this share of it."""
_SPACED_THOUSANDS, _DEGREES = re.compile(r"[1-9]\d{0,2}( \d{3})+"), ("df_e", "df_h", "n", "per_group", "total")
_ENCLOSED = re.compile(r"[(\[] ?([\d.,][\d.,%eE+ -]*?) ?[)\]]")
_WITH_ERRORS = re.compile(r"(?i) ?\(se\)$")
_SAYS_PERCENT = re.compile(r"(?i)(?<![\d.] )(?<![\d.])(%|per ?cent\b)|\bpercentages?\b(?! points)")
_SAYS_ERRORS = re.compile(r"(?i)standard errors?|\b(mc)?s\.?e\b")


@lru_cache(maxsize=64)
def scale_expression(text: str) -> Expression:
    """Parse the formula, such as x * 100, that turns a true value x into a table's printed entry.

    Invalid text raises ValueError with the cause and the cure.
    """
    expression = expression_in_keys(text, "x")
    if "x" not in names_in(expression):
        raise ValueError(f"{quoted(text)} does not hold the value; call it x, as in x * 100")
    if any(isinstance(part, Operation) and part.operator == "chi2" for part in parts_of(expression)):
        raise ValueError("chi2 is not known here; use the key transform")
    return expression


def _magnitude(text: str) -> Decimal | None:
    with suppress(ValueError):
        return printed_value(without_percent_sign(text), True)
    return None


def _settle_marks(entries: Sequence[PrintedEntry], counts: bool) -> None:
    """Read 1,000 as a thousand among entries with decimal points, and 1.000 as a thousand among decimal commas."""
    has_points = any("." in entry.text and "," not in entry.text for entry in entries)
    has_commas = not has_points and any(re.search(r"(?<![\d.])0?,\d|,(\d\d?|\d{4,})\b", x.text) for x in entries)
    has_commas |= not has_points and not counts and any("," in entry.text for entry in entries)
    grouping = "." if has_commas else "," if has_points or counts else ""
    grouped = re.compile(rf"[1-9]\d{{0,2}}(?:[{grouping} ]\d{{3}})+")
    for entry in entries if grouping else ():
        if grouping == "," and grouping in entry.text and grouped.fullmatch(entry.text):
            entry.text = entry.text.replace(",", "")
        for name, text in entry.stated.items():
            if name == k.LABEL.name:
                continue
            if grouping in text and grouped.fullmatch(text):
                entry.stated[name] = text.replace(grouping, "")
            elif " " in text and _SPACED_THOUSANDS.fullmatch(text) and (" 0" in text or name in _DEGREES):
                entry.stated[name] = text.replace(" ", "")
            elif has_commas and re.fullmatch(r"-?\d*,\d+%?( \d*,?\d+)*", text[:200]):
                entry.stated[name] = text.replace(",", ".")


def _split_brackets(entries: Sequence[PrintedEntry], are_rates: bool, names_errors: bool, source: Source) -> None:
    """Move the .014 of an entry such as .276 (.014) to its field `bracket`, but leave 1.32 (-5) as one number."""
    parts = [(entry, *split_bracket(entry.text)) for entry in entries]
    whole = [(entry, x, y) for entry, x, y in parts if re.fullmatch(r"[-+]?\d+", y) and "(" in entry.text]
    has_signs = any(bracket[0] in "-+" for _, _, bracket in whole)
    are_mantissas = all((size := _magnitude(number)) is not None and size < 10 for _, number, _ in whole)
    are_powers = has_signs or (not are_rates and not names_errors and are_mantissas)
    if whole and are_powers and not has_signs:
        cure = "if it is a standard error, write entries: x (se)"
        source.warn(f"took the bracket of {quoted(whole[0][0].text)} for a power of ten; {cure}", whole[0][0].line)
    powers = {id(entry) for entry, _, _ in whole} if are_powers else set()
    for entry, number, bracket in parts:
        if bracket and id(entry) not in powers:
            is_concise = re.fullmatch(r"\d+", bracket) and "(" in entry.text  # .276 (1) means .276 ± .001
            value = _magnitude(number) if is_concise else None
            entry.bracket = bracket if value is None else f"{bracket}e{value.as_tuple().exponent}"
            entry.marks = [*entry.marks, *split_marks(number)[1]]
            entry.text = number


def _may_be_negative(entry: PrintedEntry, context: Context) -> bool:
    """Return whether the entry could be below 0, as an estimate, a correlation or a logarithm can."""
    scales = [entry.scale, *map(str, context.given.get(k.TRANSFORM, ()))]
    is_signed = "test" in context.given.get(k.QUANTITY, ()) or "bivariate" in context.designs
    return is_signed or any(re.search(r"-|log|ln", scale) for scale in scales if scale not in SHORT_FORMS)


def _settle_enclosed(entries: Sequence[PrintedEntry], rates: set[int], context: Context, source: Source) -> None:
    """Take the brackets off an entry such as (0.614), unless they could be an accountant's minus sign."""
    negative = []
    for entry in entries:
        if entry.text[:1] in "([" and (found := _ENCLOSED.fullmatch(split_marks(entry.text)[0])):
            if entry.text[0] == "(" and id(entry) not in rates and _may_be_negative(entry, context):
                negative.append(entry)
            else:
                entry.text = found[1]
    if negative:
        source.note(f"took numbers in parentheses, such as {negative[0].text}, as negative", negative[0].line)


def _settle_percentages(rates: Sequence[PrintedEntry], wording: str, runs: int | None, source: Source) -> None:
    """Treat a table's printed probabilities as percentages if many exceed 1, and warn if only a few do."""
    sizes = [(entry, size.scaleb(entry.exponent)) for entry in rates if (size := _magnitude(entry.text))]
    above = [entry for entry, size in sizes if size > 1]
    if not above:
        return
    says_so = bool(_SAYS_PERCENT.search(wording))
    is_usual = 2 * len(above) > len(sizes) or (says_so and 10 * len(above) > len(sizes))
    if is_usual and sum(size > 100 for _, size in sizes) * 10 <= len(sizes):
        for entry in rates:
            entry.scale = PERCENT
        tell = source.note if says_so else source.warn
        tell(f"took the entries as percentages, since {above[0].text} is above 1; entries: {PERCENT} says so")
    else:
        problem = f"{counted(len(above), 'rate')} above 1, such as {above[0].text}"
        cure = f"if the table has a scale, give it, as in entries: {PERCENT}"
        if runs and all(size <= runs and size == size.to_integral_value() for _, size in sizes):
            cure = f"if they are counts out of {runs:,} runs, write entries: x * {runs}"
        source.warn(f"{problem}; {cure}", above[0].line)


def _is_plausible(value: Decimal, error: Decimal, is_rate: bool, scale: str, fewest_runs: int) -> bool:
    if not is_rate or scale not in ("", PERCENT):
        return error <= LARGEST_RELATIVE_ERROR * abs(value)
    rate, error = (value / 100, error / 100) if scale else (value, error)
    return fewest_runs * error**2 <= max(rate * (1 - rate), Decimal(0))


def _settle_errors(
    entries: Sequence[PrintedEntry], rates: set[int], is_stated: bool, fewest_runs: int, source: Source
) -> None:
    """Set each entry's standard error from the number in its brackets, unless such numbers are too large.

    `rates` has the id() of each entry that is a rate, whose error must imply at least `fewest_runs` runs. `is_stated`
    says that the spec calls the numbers standard errors, so that their size is not checked.
    """
    bracketed = [(x, _magnitude(x.text), _magnitude(x.bracket)) for x in entries if x.bracket]
    if not bracketed:
        return
    sound = [
        (entry, error)
        for entry, value, error in bracketed
        if value is not None and error is not None and error >= 0
        if is_stated
        or _is_plausible(
            value.scaleb(entry.exponent), error.scaleb(entry.exponent), id(entry) in rates, entry.scale, fewest_runs
        )
    ]
    first = bracketed[0][0]
    if 5 * len(sound) < 4 * len(bracketed):
        source.warn(
            f"passed over the second numbers, such as {quoted(first.bracket)}, which do not look like standard errors; "
            "if they are, write entries: x (se)",
            first.line,
        )
        return
    if not is_stated:
        taken = f"took the second numbers, such as {_magnitude(first.bracket)}, for standard errors"
        source.note(f"{taken}; if they are not, write entries: {first.scale or 'x'}", first.line)
    for entry, error in sound:
        half_unit = Decimal(5).scaleb(int(error.as_tuple().exponent) - 1)
        entry.standard_error = (error + half_unit).scaleb(entry.exponent)


def settle_entries(transcript: Transcript, context: Context, source: Source) -> None:
    """Reduce each entry of a printed table to one plain number, and record its scale and standard error.

    For example, 27.6% (1.4) becomes 27.6 on the scale x * 100, with a standard error of about 1.4.
    """
    entries = [entry for entry in transcript.entries if entry.stated.get("item") not in TEXT_ITEMS]
    given, wording = context.settings.get(k.ENTRIES) or "", " ".join(transcript.wording)
    has_errors = bool(_WITH_ERRORS.search(given))
    for entry in transcript.entries:
        own = entry.stated.pop(k.ENTRIES.name, None)
        entry.scale = own or _WITH_ERRORS.sub("", given)
        try:
            scale_expression(entry.scale or "x")
        except ValueError as error:
            raise context.document.error((k.HEADS.name if own else k.ENTRIES.name,), str(error)) from None
    _split_brackets(entries, context.has_rates, has_errors or bool(_SAYS_ERRORS.search(wording)), source)
    _settle_marks(entries, "sample-size" in context.given.get(k.QUANTITY, ()))
    usual = context.settings.get(k.ITEM) or ("power" if context.has_rates else "")
    rates = [entry for entry in entries if entry.stated.get("item", usual) in RATE_ITEMS]
    _settle_enclosed(entries, {id(entry) for entry in rates}, context, source)
    signed = [entry for entry in entries if without_percent_sign(entry.text) != entry.text]
    for entry in signed:
        entry.text, entry.scale = without_percent_sign(entry.text), entry.scale or PERCENT
    if signed and not given:
        source.note("took the entries with % as percentages", signed[0].line)
    runs = context.settings.get(k.REPLICATIONS)
    _settle_percentages([entry for entry in rates if not entry.scale], wording, runs, source)
    for entry in entries:
        entry.scale = "" if entry.scale.strip().lower() == "x" else entry.scale
    if given and not has_errors and (given.strip().lower() == "x" or not _SAYS_ERRORS.search(wording)):
        if second := next((entry for entry in entries if entry.bracket), None):
            cure = f"if they are standard errors, write entries: {given} (se)"
            source.note(f"passed over the second numbers, such as {quoted(second.bracket)}; {cure}", second.line)
        return
    fewest_runs = FEWEST_RUNS if _SAYS_ERRORS.search(wording) else FEWEST_UNSTATED_RUNS
    _settle_errors(entries, {id(entry) for entry in rates}, has_errors, fewest_runs, source)
