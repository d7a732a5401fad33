"""`make confirm` computes every erratum's exact value again, by a method that shares no code with tablegen."""

import sys
from collections import Counter
from decimal import Decimal

from joblib import Parallel, delayed

from tablegen.audit.compare.errata import read_errata
from tests.oracle.cells import second_value
from tests.support import ROOT
from tools.papers import printed_specs


def unit(value):
    return 10.0 ** value.as_tuple().exponent


def named(place):
    """Return a cell in the form that the second methods take."""
    return {key.name: place.get(key) for key in place}


def _second_values(entries):
    return [second_value(cell, item, float(printed)) for cell, item, printed in entries]


def second_values(entries):
    """Recompute (cell, item, printed value) triples. Cells of equal dimensions share a process, and so limits."""
    groups = {}
    for index, (cell, _, _) in enumerate(entries):
        groups.setdefault(tuple(map(cell.get, ("m", "n", "df_h", "correlation", "criterion"))), []).append(index)
    results = Parallel(-1)(delayed(_second_values)([entries[i] for i in group]) for group in groups.values())
    found = dict(
        zip((i for group in groups.values() for i in group), (x for part in results for x in part), strict=True)
    )
    return [found[index] for index in range(len(entries))]


def confirms(second, printed, exact):
    """Return whether a value rounds to the exact one (to 1/100 of a unit) and is over a unit from the printed."""
    return abs(second - float(exact)) <= 0.51 * unit(exact) and abs(second - float(printed)) > 1.49 * unit(printed)


def main():
    failures = 0
    for spec in printed_specs():
        errata = read_errata(spec)
        seconds = second_values([(named(spec.places[each.index]), each.item, Decimal(each.printed)) for each in errata])
        methods = Counter()
        for erratum, (value, method) in zip(errata, seconds, strict=True):
            if confirms(value, Decimal(erratum.printed), erratum.exact) and method == erratum.confirmed_by:
                methods[method] += 1
            else:
                failures += 1
                print(f"{spec.errata.relative_to(ROOT)}:{erratum.line}: {method} gives {value}, not {erratum.exact}")
        done = ", ".join(f"{count} by {method}" for method, count in methods.items())
        by_method = f" ({done})" if done else ""
        print(f"{spec.path.relative_to(ROOT)}: {methods.total()} of {len(errata)} confirmed{by_method}")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
