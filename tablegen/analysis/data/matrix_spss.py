"""SPSS writes a matrix with two extra columns, which say what each row holds. Such a file is read here."""

import numpy as np

from tablegen.analysis.data.frame import Frame
from tablegen.analysis.data.matrix_square import BLANKS, Square, numbers, sample_sizes, texts_of
from tablegen.reading.rows import plain_name

_KIND, _NAME = "rowtype", "varname"


def is_spss_matrix(frame: Frame) -> bool:
    return {_KIND, _NAME} <= {plain_name(column.name) for column in frame.columns}


def spss_square(frame: Frame) -> Square:
    kinds = np.array([text.strip().upper() for text in frame.column(_KIND).fields()])
    rows = np.flatnonzero(kinds == ("COV" if "COV" in kinds else "CORR"))
    labels = np.array(frame.column(_NAME).fields())[rows].tolist()
    if not labels or len(set(labels)) < len(labels):
        raise frame.source.error("an SPSS matrix file must hold one matrix of CORR or COV rows, with no split groups")
    columns = [frame.column(label.strip()) for label in labels]
    names = [column.name for column in columns]
    for column in frame.columns:
        is_factor = column.name not in names and plain_name(column.name) not in (_KIND, _NAME)
        if is_factor and len({*texts_of([column])[kinds == "N", 0]} - {*BLANKS}) > 1:
            raise frame.source.error(
                f"the matrix is pooled within the groups of {column.name}, and only that of one sample can be read; "
                "use the raw data"
            )
    texts = texts_of(columns)
    deviations = [] if "COV" in kinds else [*numbers(texts[kinds == "STDDEV"])]
    counts = sample_sizes(numbers(texts[kinds == "N"]))
    return Square(names, texts[rows], frame.lines[rows], deviations, counts, "COV" in kinds)
