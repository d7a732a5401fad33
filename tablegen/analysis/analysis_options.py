"""The options of an analysis, read from a spec or from flags into typed values."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from tablegen.computing.rounding import Precision
from tablegen.distributions.criteria.catalogue import AMBIGUOUS, CRITERIA
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.spec import keys as k
from tablegen.spec.declaration import Values
from tablegen.spec.document import Document
from tablegen.spec.reader import USUAL_ALPHA, Spec, combinations_of
from tablegen.spec.schema import parse, take_data_keys


@dataclass(frozen=True)
class Options:
    """The user's choices for one analysis of data: what to read, what to test, and how to compute the results."""

    document: Document
    """The user's keys as they were typed, so that an error or a warning can name its line or flag."""
    design: Values
    """The keys that say what to read and what to test, such as `model`, `pairwise` and `show`."""
    criteria: tuple[str, ...]
    """The criteria that the user named. If there are none, each hypothesis takes its usual ones."""
    terms: tuple[str, ...]
    """The terms to report. If there are none, all are reported."""
    settings: tuple[Values, ...]
    """Each combination of the user's values of alpha, method, rule and so on. A hypothesis is tested under each."""
    items: tuple[str, ...]
    precision: Precision
    simulation: Simulation

    @property
    def shown(self) -> tuple[str, ...]:
        return self.design.get(k.SHOW) or ()

    @property
    def levels(self) -> list[Decimal]:
        return [*dict.fromkeys(setting[k.ALPHA] for setting in self.settings)]

    @cached_property
    def is_permuted(self) -> bool:
        return any(setting[k.METHOD] == "permutation" for setting in self.settings)

    @cached_property
    def robust_criteria(self) -> list[str]:
        """The criteria, among those that the user named, that allow the groups' covariance matrices to differ."""
        return [name for name in self.criteria if CRITERIA[name].needs_rows]

    @cached_property
    def caveat(self) -> str:
        """The note for a result that lacks the robustness that the user asked for, such as "assumes normal errors".

        It is empty unless the user asked for permutations, or for a test that allows unequal covariance matrices.
        """
        if self.robust_criteria:
            return f"assumes equal covariance matrices, unlike {self.robust_criteria[0]}"
        return "assumes normal errors, and does not come from permutations" if self.is_permuted else ""


def read_options(document: Document) -> tuple[Options, Spec]:
    """Return the options of an analysis, and a Spec that holds its title, layout and rounding but no results yet."""
    design, lists, rest = take_data_keys(document)
    given = parse(replace(document, data=rest))
    given.lists.setdefault(k.ALPHA, [USUAL_ALPHA])
    outline = Spec.outline(document, given)
    named = (AMBIGUOUS[name][0] if name in AMBIGUOUS else name for name in map(str, lists.get(k.CRITERION, ())))
    options = Options(
        document,
        design,
        tuple(dict.fromkeys(named)),
        tuple(map(str, lists.get(k.TERM, ()))),
        tuple(map(Values, combinations_of(given.axes))),
        tuple(outline.items),
        Precision(outline.settings[k.DIGITS], outline.settings.get(k.DECIMALS)),
        outline.simulation,
    )
    if k.BOLD in outline.settings:
        raise document.error(("layout", k.BOLD.name), "it is for a table of power or of true sizes; remove it")
    if options.shown and options.items:
        raise document.error((k.SHOW.name,), "its tables have their own columns; remove item, or show")
    if options.is_permuted and k.COVARIANCES in design:
        raise document.error((k.COVARIANCES.name,), "rests on the normal model, and not on permutations; remove method")
    return options, outline
