"""This module holds descriptive statistics, such as coefficients and distances, until they are rounded."""

from typing import NamedTuple

from tablegen.analysis.results import Result
from tablegen.analysis.sections import Topic
from tablegen.computing.answer import Answer
from tablegen.computing.evaluate import row_of
from tablegen.computing.rounding import Precision
from tablegen.spec.declaration import Values


class Description(NamedTuple):
    """The unrounded descriptive statistics for one line of a report, by column name, such as "distance"."""

    topic: Topic
    answers: dict[str, Answer]
    conditions: Values = Values()

    def rounded(self, precision: Precision) -> Result:
        rows = {item: row_of(item, answer, precision) for item, answer in self.answers.items()}
        return Result(self.topic, rows, conditions=self.conditions)
