"""A number that describes the data and needs no criterion, such as a coefficient or a distance."""

from typing import NamedTuple

from tablegen.analysis.results import Result
from tablegen.analysis.sections import Topic
from tablegen.computing.answer import Answer
from tablegen.computing.evaluate import row_of
from tablegen.computing.rounding import Precision
from tablegen.spec.declaration import Values


class Description(NamedTuple):
    """The numbers of one line of a report, by item, before they are rounded."""

    topic: Topic
    answers: dict[str, Answer]
    conditions: Values = Values()

    def rounded(self, precision: Precision) -> Result:
        rows = {item: row_of(item, answer, precision) for item, answer in self.answers.items()}
        return Result(self.topic, rows, conditions=self.conditions)
