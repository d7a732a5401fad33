"""`tablegen test`."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tablegen.cli.building import publish, targets_of
from tablegen.cli.console import Console
from tablegen.cli.files import Outputs
from tablegen.cli.numbers import flag_values
from tablegen.criteria.catalogue import CRITERIA
from tablegen.data import analyses
from tablegen.data.analyses import Analysis
from tablegen.data.conventions import Conventions
from tablegen.data.frame import MAX_DATA_MB, read_frame
from tablegen.data.sample import draw_sample
from tablegen.errors import InputError
from tablegen.reading.delimited import stated_separator
from tablegen.reading.source import STANDARD_INPUT, Source
from tablegen.render.formats import check_requirements
from tablegen.render.page import Page
from tablegen.spec.document import from_python
from tablegen.spec.keys import CRITERION
from tablegen.spec.reader import build_spec


def _names(texts: Sequence[str]) -> list[str]:
    """Separated by commas; a name that holds one is put in double quotes."""
    lines = csv.reader([" ".join(text.split("\n")) for text in texts], skipinitialspace=True)
    return [name.strip() for line in lines for name in line if name.strip()]


def _analyse(
    source: Source,
    conventions: Conventions,
    group: str | None,
    responses: list[str],
    covariances: bool,
    first: str | None,
    x: list[str],
    y: list[str],
) -> Analysis:
    if first is not None and not covariances:
        raise source.error("--first goes with --covariances")
    if group and not (x or y):
        sample = draw_sample(read_frame(source, [group, *responses]), responses, [group], conventions)
        return analyses.covariances(sample, first) if covariances else analyses.manova(sample)
    if x and y and not (group or responses or covariances):
        return analyses.correlation(draw_sample(read_frame(source, [*x, *y]), [*x, *y], [], conventions), len(x))
    raise source.error(
        "say what to test: --group COLUMN for MANOVA, the same with --covariances for "
        "covariance matrices, or --x A,B --y C,D for canonical correlation"
    )


def _two_sided(keys: dict[str, object]) -> None:
    """Every criterion but the likelihood ratios, which are two-sided as they stand, takes its unbiased limits."""
    try:
        names = CRITERION.kind.parse(
            [*map(str, given)] if isinstance(given := keys["criterion"], list | tuple) else str(given)
        )
    except ValueError:
        return  # the spec's own check will name the flag
    keys.pop("criterion")
    keys["cases"] = [
        {
            "criterion": name,
            "rule": "unbiased" if name not in CRITERIA or "unbiased" in CRITERIA[name].rules else "one-sided",
        }
        for name in names
    ]


def _stem(data: Path, name: str | None) -> str:
    if name is not None and (not name.strip(".") or "/" in name or "\\" in name):
        raise InputError("--name: give a file name with no folder and no ending; --out chooses the folder")
    return name or ("test" if data == STANDARD_INPUT else data.stem)


def test_data(data: Path, out: Path, formats: Sequence[str], force: bool, **flags: Any) -> int:
    console = Console()
    with console.working_on(data):
        check_requirements(formats)
        stem = _stem(data, flags.pop("name"))
        targets = targets_of(out / stem, formats)
        Outputs([data], force).claim(list(targets.values()), data)
        separator = flags.pop("separator")
        source = Source(
            data, MAX_DATA_MB, [], flags.pop("encoding"), flags.pop("sheet"), separator and stated_separator(separator)
        )
        mark = {"point": ".", "comma": ",", None: None}[flags.pop("decimal")]
        conventions = Conventions(mark, _names(flags.pop("missing")), _names(flags.pop("literal")))
        covariances = flags.pop("covariances")
        try:
            analysis = _analyse(
                source,
                conventions,
                flags.pop("group"),
                _names(flags.pop("responses")),
                covariances,
                flags.pop("first"),
                _names(flags.pop("x")),
                _names(flags.pop("y")),
            )
        finally:
            console.warn(*source.messages)
        keys = analysis.keys | flag_values(flags)
        if covariances and "rule" not in keys:
            _two_sided(keys)
        spec = build_spec(from_python(keys, str(source), flags=True), analysis.observed)
        spec.account = analysis.account
        console.warn(*spec.warnings)
        spec.document.flags = False  # what can still fail is the data's doing
        page = Page(console.runner.build(spec), stem)
        console.show_table(page)
        publish(page, targets, console, str(source))
    return console.status
