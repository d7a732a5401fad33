"""`tablegen test`."""

import csv
from collections.abc import Sequence
from pathlib import Path

from tablegen.cli.building import publish, targets_of
from tablegen.cli.console import Console
from tablegen.cli.files import Outputs
from tablegen.cli.numbers import flag_values
from tablegen.criteria.catalogue import CRITERIA
from tablegen.data.analyses import Analysis, Sample
from tablegen.errors import InputError
from tablegen.render.formats import check_requirements
from tablegen.render.page import Page
from tablegen.spec.document import from_python
from tablegen.spec.keys import CRITERION
from tablegen.spec.reader import build_spec


def _names(text: str | None) -> list[str]:
    """Separated by commas; a name that holds one is put in double quotes."""
    return [
        name.strip()
        for name in next(csv.reader([" ".join((text or "").split("\n"))], skipinitialspace=True), [])
        if name.strip()
    ]


def _analyse(
    sample: Sample, group: str | None, responses: str | None, covariances: bool, x: str | None, y: str | None
) -> Analysis:
    if group and not (x or y):
        return (sample.covariances if covariances else sample.manova)(group, _names(responses))
    if _names(x) and _names(y) and not (group or responses or covariances):
        return sample.correlation(_names(x), _names(y))
    raise InputError(
        f"{sample.path}: say what to test: --group COLUMN for MANOVA, the same with --covariances for two "
        "covariance matrices, or --x A,B --y C,D for canonical correlation"
    )


def _two_sided(keys: dict[str, object]) -> None:
    """Every criterion but the likelihood ratio, which is two-sided as it stands, takes its unbiased limits."""
    try:
        names = CRITERION.kind.parse(
            [*map(str, given)] if isinstance(given := keys["criterion"], list | tuple) else str(given)
        )
    except ValueError:
        return  # the spec's own check will name the flag
    keys.pop("criterion")
    keys["cases"] = [
        {"criterion": name, "rule": "one-sided" if name in CRITERIA and CRITERIA[name].two_samples else "unbiased"}
        for name in names
    ]


def test_data(
    data: Path, out: Path, formats: Sequence[str], decimal: str | None, covariances: bool, **flags: str | None
) -> int:
    console = Console()
    with console.working_on(data):
        check_requirements(formats)
        sample = Sample(data, {"point": ".", "comma": ",", None: None}[decimal])
        group, responses, x, y = (flags.pop(key) for key in ("group", "responses", "x", "y"))
        try:
            analysis = _analyse(sample, group, responses, covariances, x, y)
        finally:
            console.warn(*sample.messages)
        keys = analysis.keys | flag_values(flags)
        if covariances and "rule" not in keys:
            _two_sided(keys)
        spec = build_spec(from_python(keys, str(data), flags=True), analysis.observed)
        spec.document.flags = False  # what can still fail is the data's doing
        targets = targets_of(out / data.stem, formats)
        Outputs([data]).claim(list(targets.values()), data)
        page = Page(console.runner.build(spec), data.stem)
        console.show_table(page)
        publish(page, targets, console, str(data))
    return console.status
