"""How often a cause would be found by chance: each number is given another cell's error, and judged again."""

import random
from collections import Counter
from decimal import Decimal

from tablegen.audit.compare.causes import unit, within
from tablegen.audit.compare.comparison import Verdict
from tablegen.audit.compare.slips import miscopied
from tablegen.computing.rounding import round_at

SHUFFLES = 20


def _shuffled(pairs, rng):
    """From (printed, right) pairs. The error is scaled too, or one wrong digit would stay one wrong digit."""
    errors = {}
    for printed, right in pairs:
        errors.setdefault(unit(printed), []).append(printed - right)
    for printed, right in pairs:
        error = rng.choice(errors[unit(printed)]) * Decimal(2 ** rng.uniform(-1, 1))
        yield round_at(right + error, printed.as_tuple().exponent)


def _tally(pairs, targets, matches, rng):
    found = sum(map(matches, (printed for printed, _ in pairs), targets))
    shuffled = sum(sum(map(matches, _shuffled(pairs, rng), targets)) for _ in range(SHUFFLES))
    return Counter(tried=len(pairs), found=found, chance=shuffled / SHUFFLES)


def chances(comparisons):
    """For the authors' methods and for slips: the cells tried, the matches, and the mean matches when shuffled."""
    rng, method, slip = random.Random(0), Counter(), Counter()
    for comparison in comparisons:
        errata = [each for each in comparison.findings if each.verdict == Verdict.ERRATUM]
        tried = [each for each in errata if each.by_authors is not None]
        pairs = [(each.printed.value, each.row.estimate.value) for each in tried]
        method += _tally(pairs, [each.by_authors for each in tried], within, rng)
        left = [each for each in errata if not each.caused or each.erratum.computation.slip]
        pairs = [(each.printed.value, each.by_authors or each.row.estimate.value) for each in left]
        slip += _tally(pairs, [right for _, right in pairs], lambda *pair: miscopied(*pair) is not None, rng)
    return method, slip
