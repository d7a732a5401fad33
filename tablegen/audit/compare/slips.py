"""This module tells whether a printed number is another one miscopied. Few numbers meet its rules by chance."""

from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Decimal

from tablegen.computing.rounding import round_at

SPARED = 2
"""A wrong digit counts as a copying error only if at least this many digits follow it, all of them right."""


def _digits(value: Decimal) -> str:
    return f"{abs(value):f}".removeprefix("0")


def _one_edit(printed: str, right: str) -> bool:
    if len(printed) == len(right):
        wrong = [i for i, pair in enumerate(zip(printed, right, strict=True)) if pair[0] != pair[1]]
        if len(wrong) == 2 and wrong[1] == wrong[0] + 1:
            return printed[wrong[0]] == right[wrong[1]] and printed[wrong[1]] == right[wrong[0]]
        return len(wrong) == 1 and wrong[0] < len(right) - SPARED
    short, long = sorted((printed, right), key=len)
    return any(long[:i] + long[i + 1 :] == short for i in range(len(long) - SPARED) if long[i] != ".")


def miscopied(printed: Decimal, value: Decimal) -> Decimal | None:
    """Return `value` as it should have been printed, if one copying error turns it into `printed`, or else None.

    Such an error changes, adds or loses one digit, swaps two, or moves the decimal point. A difference under 8 units in
    the last place could be any small error, and so gives None.
    """
    place = int(printed.as_tuple().exponent)
    if not (printed and value) or abs(printed - value) < Decimal(8).scaleb(place):
        return None
    for rounding in (ROUND_HALF_EVEN, ROUND_DOWN):
        shift = printed.adjusted() - value.adjusted()
        right = round_at(value, place - shift, rounding)
        if shift and len(printed.as_tuple().digits) > 3 and right.scaleb(shift) == printed:
            return right
        for other in (place, place - 1, place + 1):
            right = round_at(value, other, rounding)
            fits = other == place or len(_digits(right)) != len(_digits(printed))
            if fits and len(right.as_tuple().digits) > 2 and _one_edit(_digits(printed), _digits(right)):
                return right
    return None
