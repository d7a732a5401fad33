"""The objects that `make_table` and `analyze` return, which print themselves and can be saved in any format."""

import os
import warnings
from functools import cached_property
from pathlib import Path
from typing import Any  # a row holds values of many types, and pandas is optional

from tablegen.analysis.flat_report import FlatReport
from tablegen.analysis.hypotheses.questions import hypotheses_among
from tablegen.analysis.hypotheses.selection import is_named, no_such_term
from tablegen.analysis.presentation.sentences import results_sentences
from tablegen.computing.runner import Runner
from tablegen.errors import InputError
from tablegen.messages import listed
from tablegen.numerics.logs import Array
from tablegen.numerics.wide import wide
from tablegen.render.formats import FORMATS, check_requirements, format_of
from tablegen.render.html import html_tables
from tablegen.render.records import records
from tablegen.render.terminal import terminal
from tablegen.render.writing import Outputs, write_all
from tablegen.routing import page_of
from tablegen.spec import keys as k
from tablegen.spec.reader import Spec
from tablegen.tables.advice import level_warning

_WIDTH = 80


class ComputedTable:
    """A finished table. `print` shows it as text, and a notebook shows it as HTML."""

    def __init__(self, spec: Spec, name: str, inputs: list[Path]) -> None:
        self._page, self._inputs = page_of(spec, Runner(), name), inputs
        if warning := level_warning(self._page.table):
            warnings.warn(warning, stacklevel=5)  # the line that called make_table or build

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """The table's results, as a dict for each computed number, such as a critical value or a p-value.

        A dict holds the parameters, the number's name (`item`), its unrounded `value`, a bound on its `error`, its
        rounded `text`, and `computed_by`, `note` and `engine`. The list is what `tablegen.build` returns.
        """
        with wide():
            rows = records(self._page.table)
        if account := self._page.table.spec.account:
            rows[0]["note"] = "; ".join(filter(None, (str(rows[0]["note"]), account)))
        for row in rows:
            for key in ("value", "error"):
                if isinstance(row[key], str):  # beyond the range of a float; `text` still holds the value
                    row[key] = None
        return rows

    def to_pandas(self) -> Any:
        """Return the table's results as a pandas DataFrame, with a row for each computed number."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_pandas needs pandas; install it with pip install pandas, or use .rows") from None
        return pandas.DataFrame(self.rows)

    @wide()
    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save the table in the format of the path's suffix, such as .tex, .csv, .docx, .xlsx, .html, .pdf or .png.

        A file that tablegen did not write is replaced only with `force=True`, and an input file never.
        """
        target = Path(path)
        name = format_of(target)
        check_requirements([name])
        Outputs(self._inputs, force, by_flags=False).claim([target], Path("save"))
        self._page.name = target.name[: -len(FORMATS[name].suffix)]
        write_all({target: FORMATS[name].render(self._page)})

    @wide()
    def __repr__(self) -> str:
        return terminal(self._page.for_terminal(), _WIDTH).removesuffix("\n")

    @wide()
    def _repr_html_(self) -> str:
        # These classes keep a notebook from reading dollar signs in the user's labels as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">\n{html_tables(self._page.for_terminal())}</div>'


class AnalysisReport(ComputedTable):
    """The report of an analysis of data: its tables, its sentences, and the matrices behind its tests."""

    def __init__(self, spec: FlatReport, name: str, inputs: list[Path]) -> None:
        super().__init__(spec, name, inputs)
        self._spec = spec

    def _refuse_in_a_scan(self, what: str) -> None:
        if self._spec.by:
            raise InputError(f"a scan keeps no {what}; analyze the rows of one {self._spec.by} by themselves")

    @property
    def sentences(self) -> list[str]:
        """A sentence in APA style that reports the test of each term, simple effect, joint test and contrast.

        There are none if the analysis was repeated for each value of a column, with `by`.
        """
        with wide():
            found = (
                [] if self._spec.by else results_sentences(self._spec.results, self._spec.settings | {k.STYLE: "apa"})
            )
        return [sentence.text.replace("\u00a0", " ") for sentence in found]

    def matrices(self, term: str | None = None) -> tuple[Array, Array]:
        """Return the sums of squares and products H and E of a hypothesis.

        `term` is a name from the column `term` of the rows, such as "a:b" or "dose: low - high". It may be left out if
        there is one hypothesis. For a term within subjects the variables are orthonormal Helmert contrasts of its
        factors, averaged over any other factor within subjects.
        """
        self._refuse_in_a_scan("matrices")
        every = [x for x in hypotheses_among(self._spec.report.questions.every) if not x.topic.response]
        found = [each for each in every if (is_named(each, term) if term else each.observed.factors)]
        if term and not found:
            raise InputError(no_such_term(term, every))
        if len(names := [*dict.fromkeys(each.topic.term for each in found)]) > 1:
            raise InputError(f"name the term, as one of {listed(names, 20)}")
        if not (found and found[0].observed.factors):
            raise InputError("this test has no H and E of its own")
        return found[0].observed.matrices

    @property
    def residuals(self) -> Array:
        """The residuals of the model, with a row for each subject that was analysed and a column for each response."""
        self._refuse_in_a_scan("residuals")
        fitted = self._spec.report.questions.fitted
        if not fitted.fit.has_rows:
            raise InputError("residuals need the raw data, and these are a matrix")
        residuals = fitted.fit.residuals()
        return residuals @ fitted.layout.u(()) if fitted.layout.paired else residuals
