"""`make errata` rewrites the papers' errata. A cell that the second method does not confirm is left unlisted."""

import os

from tablegen.audit.compare.comparison import Verdict, compare
from tablegen.audit.comparison_report import errata_file
from tablegen.audit.printed.numeral_text import printed_value
from tablegen.computing.runner import Runner
from tablegen.numerics.wide import wide
from tests.support import ROOT
from tools.causes import Judge
from tools.confirm import confirms, named, second_values
from tools.papers import printed_specs


@wide()
def main():
    runner = Runner(os.cpu_count())
    for spec in printed_specs():
        spec.errata.unlink(missing_ok=True)
        comparison = compare(spec, runner)
        differing = [finding for finding in comparison.findings if finding.verdict == Verdict.UNEXPLAINED]
        seconds = second_values([(named(each.row.place), each.row.item, each.printed.value) for each in differing])
        causes, entries = Judge(comparison).causes(differing, runner), []
        for finding, (value, method), (cause, detail, computed_as) in zip(differing, seconds, causes, strict=True):
            if confirms(value, finding.printed.value, printed_value(finding.computed)):
                entries.append((finding, cause, detail, method, computed_as))
            else:
                print(f"{spec.reference}:{finding.printed.line}: {method} gives {value}, not {finding.computed}")
        if entries:
            spec.errata.write_text(errata_file(comparison, entries), encoding="utf-8")
        print(f"{spec.path.relative_to(ROOT)}: {len(entries)} errata")


if __name__ == "__main__":
    main()
