"""This module reads SPSS, Stata and SAS files, through pyreadstat. Their declared missing values come out empty."""

import io

from tablegen.reading.rows import Rows, in_batches, stored_text
from tablegen.reading.source import Source

_BY_START = {
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"<stata_dta>": "dta",
    b"HEADER RECORD*******LIB": "xport",
    bytes(12) + b"\xc2\xea\x81\x60": "sas7bdat",
}
_BY_SUFFIX = {".dta": "dta", ".por": "por"}


def format_of(data: bytes, source: Source) -> str | None:
    """Return the SPSS, Stata or SAS format that a file's first bytes or suffix show, or None for any other file."""
    found = (name for start, name in _BY_START.items() if data.startswith(start))
    return next(found, _BY_SUFFIX.get(source.path.suffix.lower()))


def read_statistical(data: bytes, name: str, source: Source) -> Rows:
    try:
        import pyreadstat
    except ImportError:
        raise source.error(
            "SPSS, Stata and SAS files need pyreadstat; install it with: pip install pyreadstat"
        ) from None
    options = {"encoding": source.encoding} if source.encoding and name != "por" else {}
    try:
        columns, about = getattr(pyreadstat, f"read_{name}")(io.BytesIO(data), output_format="dict", **options)
        codes = dict(about.variable_value_labels)
        if name == "sas7bdat" and (catalogue := source.path.with_suffix(".sas7bcat")).is_file():
            formats = pyreadstat.read_sas7bcat(str(catalogue), output_format="dict")[1].value_labels
            codes = {column: formats[key] for column, key in about.variable_to_label.items() if key in formats}
    except MemoryError:
        raise
    except Exception as error:  # what a damaged file raises differs from one release of pyreadstat to the next
        cure = "it may be cut off or damaged; copy it again, give --encoding, or export it as CSV"
        raise source.error(f"cannot read it ({error}); {cure}") from None
    texts = {stored_text(column): list(map(stored_text, values)) for column, values in columns.items()}
    labels = {
        stored_text(column): {stored_text(code): stored_text(text) for code, text in found.items()}
        for column, found in codes.items()
    }
    categorical = [
        column
        for column, found in labels.items()
        if about.variable_measure.get(column) not in ("scale", "ordinal") and {*texts[column]} <= {*found, ""}
    ]
    # The header is line 0, so that messages count cases as the package does.
    rows = [list(texts), *map(list, zip(*texts.values(), strict=True))]
    return Rows(in_batches(rows, 0), None, labels, categorical, "statistical file")
