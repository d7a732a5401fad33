"""This module holds what a spec, even an incomplete one, says that helps to read the printed table it audits."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from tablegen.audit.printed.head_meanings import OwnHeads
from tablegen.distributions.criteria.catalogue import AMBIGUOUS, CRITERIA
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter, Values, field_text
from tablegen.spec.document import Document

_BY_ROOTS, _BY_DEGREES = ("s", "m", "n"), ("p", "df_h", "df_e")
_DIMENSIONS = {"groups": ("p", "groups", "per_group"), "matrix": ("p", "df_e"), "wishart": ("p", "df_h")}


@dataclass(frozen=True)
class Context:
    document: Document
    given: Mapping[Parameter, Sequence[object]]
    """The values that the spec has for each of its parameters."""
    settings: Values
    rows: Sequence[str] = ()
    """The parameters that the spec's layout puts on the rows of the table."""
    columns: Sequence[str] = ()
    """The parameters that the spec's layout puts on the columns of the table."""
    optional: Collection[str] = ()
    """The parameters that some of the spec's cases set and others do not."""

    @property
    def fixed(self) -> dict[str, str]:
        """The value, as text, of each parameter to which the spec gives only one value."""
        return {key.name: field_text(values[0]) for key, values in self.given.items() if len(values) == 1}

    @property
    def has_rates(self) -> bool:
        """Whether the table is of powers, true sizes or p-values."""
        return {*self.given.get(k.QUANTITY, [""])} <= {"power", "p-value"}

    @property
    def designs(self) -> list[str]:
        return [CRITERIA[AMBIGUOUS.get(str(x), [str(x)])[0]].design for x in self.given.get(k.CRITERION, ())]

    def own_heads(self) -> OwnHeads:
        try:
            return OwnHeads.of(self.settings.get(k.HEADS) or ())
        except ValueError as error:
            raise self.document.error((k.HEADS.name,), str(error)) from None

    def wanted(self, named: Iterable[str]) -> list[str]:
        """Return the test's dimensions, such as p, df_h and df_e, that are neither in the spec nor among `named`."""
        known = {*map(str, self.given), *named}
        criteria = [CRITERIA[AMBIGUOUS.get(str(x), [str(x)])[0]] for x in self.given.get(k.CRITERION, ())]
        dimensions: Sequence[str] = _BY_ROOTS if known & {*_BY_ROOTS} else _BY_DEGREES
        if criteria:
            dimensions = _DIMENSIONS.get(criteria[0].design, dimensions)
            known |= {"df_h"} if criteria[0].usual_df_h else set()
        return [name for name in dimensions if name not in known]
