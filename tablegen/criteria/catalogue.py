"""Every criterion, by the name that specs use. A new one of a known family is one entry here."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from tablegen.criteria import families
from tablegen.criteria.families import Family
from tablegen.criteria.scales import Ratio
from tablegen.null.size import Size

Roots = Sequence[Decimal]
ONE_TAIL_RULES = ("one-sided", "upper", "lower")
TAIL_RULES = (*ONE_TAIL_RULES, "equal-tails")
SCALAR_RULES = (*TAIL_RULES, "unbiased")
EXTREME_RULES = ("unbiased", "lower-first", "upper-first", "symmetric")


@dataclass(frozen=True)
class Criterion:
    name: str
    title: str
    symbol: str
    """In TeX, for math mode."""
    family: Family | None
    scale: Callable[[int], Ratio] | None
    """From s."""
    of_roots: Callable[[Roots], Decimal] | None = None
    """The statistic, from the s roots λ."""
    rules: tuple[str, ...] = SCALAR_RULES
    """The first is the default."""

    @property
    def approximations(self) -> tuple[str, ...]:
        if self.name == "dempster":
            return ("normal",)
        return tuple(self.family.approximations) if self.family else ()


def _plain(s: int) -> Ratio:
    return Ratio(1, 0, 0, 1)


def _share(s: int) -> Ratio:
    return Ratio(1, 0, 1, 1)


def _rest(s: int) -> Ratio:
    return Ratio(0, 1, 1, 1)


def _thetas(roots: Roots) -> list[Decimal]:
    return [root / (1 + root) for root in roots]


def _rests(roots: Roots) -> list[Decimal]:
    return [1 / (1 + root) for root in roots]


def _sum(values: Roots) -> Decimal:
    return sum(values, Decimal(0))


def _product(values: Roots) -> Decimal:
    return math.prod(values, start=Decimal(1))


def _harmonic_mean(values: Roots) -> Decimal:
    return len(values) / _sum([1 / value for value in values]) if all(values) else Decimal(0)


def likelihood_ratio(size: Size, roots: Roots) -> Decimal:
    return _product(_thetas(roots)) ** Decimal(size.half_h) * _product(_rests(roots)) ** Decimal(size.half_e)


# fmt: off
CRITERIA = {criterion.name: criterion for criterion in (
    Criterion("roy-theta", "Roy's largest root θ", r"\theta_{\max}", families.LARGEST, _share,
              lambda roots: max(_thetas(roots))),
    Criterion("roy-lambda", "Roy's largest root λ", r"\lambda_{\max}", families.LARGEST, _plain, max),
    Criterion("smallest-theta", "the smallest root θ", r"\theta_{\min}", families.SMALLEST, _share,
              lambda roots: min(_thetas(roots))),
    Criterion("smallest-lambda", "the smallest root λ", r"\lambda_{\min}", families.SMALLEST, _plain, min),
    Criterion("extremes", "the smallest and largest roots θ", r"\mathit{LS}", families.EXTREMES, _share,
              rules=EXTREME_RULES),
    Criterion("hotelling", "Hotelling's trace", "U^{(s)}", families.HOTELLING, _plain, _sum),
    Criterion("pillai", "Pillai's trace", "V^{(s)}", families.PILLAI, lambda s: Ratio(s, 0, 1, 1),
              lambda roots: _sum(_thetas(roots))),
    Criterion("wilks", "Wilks' Λ", r"\Lambda", families.WILKS, _rest, lambda roots: _product(_rests(roots))),
    Criterion("wilks-u", "Wilks' U", "U", families.WILKS_U, _share, lambda roots: _product(_thetas(roots))),
    Criterion("wilks-v", "Wilks' V", "V", families.DETERMINANT, _plain, _product),
    Criterion("pillai-w", "Pillai's W", "W^{(s)}", families.PILLAI, _rest,
              lambda roots: _sum(_rests(roots)) / len(roots)),
    Criterion("pillai-h", "Pillai's H", "H^{(s)}", families.HOTELLING, lambda s: Ratio(0, s, 1, s),
              lambda roots: _harmonic_mean(_rests(roots))),
    Criterion("pillai-r", "Pillai's R", "R^{(s)}", families.RECIPROCALS, lambda s: Ratio(s, 0, s, 1),
              lambda roots: _harmonic_mean(_thetas(roots))),
    Criterion("pillai-t", "Pillai's T", "T^{(s)}", families.RECIPROCALS, lambda s: Ratio(s, 0, 0, 1), _harmonic_mean),
    Criterion("dempster", "Dempster's ratio", "T_D", None, _plain, rules=TAIL_RULES),
    Criterion("modified-lr", "the modified likelihood ratio", "Z", families.LIKELIHOOD, None,
              rules=("one-sided", "lower")),
    Criterion("bivariate-t", "the bivariate t test", r"\bar F", None, _plain, rules=("one-sided", "upper")),
)}
# fmt: on

ALIASES = {
    "lawley-hotelling": "hotelling",
    "hotelling-lawley": "hotelling",
    "hotelling-trace": "hotelling",
    "hotelling-lawley-trace": "hotelling",
    "lawley-hotelling-trace": "hotelling",
    "pillai-trace": "pillai",
    "pillai-bartlett": "pillai",
    "bartlett-nanda-pillai": "pillai",
    "wilks-lambda": "wilks",
}
