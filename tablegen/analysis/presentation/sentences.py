"""Sentences in APA style for a results section, one for each hypothesis."""

from collections.abc import Iterator, Sequence

from tablegen.analysis.presentation.columns import shown_column
from tablegen.analysis.results import Result, by_section
from tablegen.analysis.sections import Section, Topic
from tablegen.computing.evaluate import Row
from tablegen.render.headings import Headings
from tablegen.render.labels import Label
from tablegen.render.numerals_shown import NumberStyle
from tablegen.render.prose import worded
from tablegen.spec import keys as k
from tablegen.spec.declaration import Values
from tablegen.spec.reader import USUAL_ALPHA

_SUBJECTS = {
    Section.TERMS: "The effect of {effect}",
    Section.WITHIN: "The effect of {effect}",
    Section.CORRELATIONS: "The test of canonical {lower}",
    Section.JOINT: "The joint effect of {effect}",
    Section.SIMPLE: "The simple effect of {effect}",
    Section.CONTRASTS: "For {effect}, the contrast {detail}",
    Section.STRUCTURE: "For {effect}, the departure from the structure",
    Section.COVARIANCES: "The difference in covariance matrices",
}


def _subject(topic: Topic) -> Label:
    template = _SUBJECTS[topic.section]
    if topic.subject:
        return Label.plain(topic.subject)
    if topic.section in (Section.TERMS, Section.WITHIN) and " × " in topic.effect:
        template = "The {effect} interaction"
    return Label.plain(template.format(effect=topic.effect, lower=topic.effect.lower(), detail=", ".join(topic.detail)))


def _relation(name: Label, text: str, sign: str = "=") -> Label:
    """Return a phrase such as "p = .012" or "p < .001"."""
    sign, text = (text[0], text[1:]) if text[:1] in "<>" else (sign, text)
    return name.then(worded(f" {sign} "), Headings().number(text))


def _how_found(row: Row) -> str:
    if row.place.get(k.METHOD) == "permutation":
        kind = "Monte Carlo permutation test" if row.error else "permutation test"
        return f" (approximate {kind})" if "approximate" in row.note else f" ({kind})"
    return {"simulation": " (simulated)", "approximation": " (approximate)"}.get(row.computed_by, "")


def _statistics(line: Result, style: NumberStyle, words: Headings) -> Iterator[Label]:
    assert line.criterion
    columns = {item: shown_column([line], item, style)[0] for item in line.rows if item != "decision"}
    texts = {item: row.value for item, row in columns.items() if row and row.value}
    name, degrees = words.test(line.criterion), f"({texts['df1']},\\ {texts['df2']})" if "df2" in texts else ""
    if "correlation" in texts:
        yield _relation(worded("$r$"), texts["correlation"])
    if (transform := line.conditions[k.TRANSFORM]) != "none":
        yield _relation(name.then(Label.plain(f" on the scale {transform}")), texts["statistic"])
    elif line.criterion.symbol == "F":
        yield _relation(worded(f"{line.criterion.adjective} $F{degrees}$"), texts["statistic"])
    elif "statistic" in texts:
        name = worded(f"${line.criterion.symbol}$") if line.topic.section is Section.STRUCTURE else name
        yield _relation(name, texts["statistic"])
        if "f" in texts:
            yield _relation(worded(f"{'' if line.has_exact_f else 'approximate '}$F{degrees}$"), texts["f"])
    if "chi-square" in texts:
        yield _relation(worded(rf"approximate $\chi^2({texts['df1']})$"), texts["chi-square"])
    if "epsilon" in texts:
        yield _relation(worded(r"$\epsilon$"), texts["epsilon"])
    p = line.rows["p-value"]
    is_exact = p.computed_by == "exact" and ("chi-square" in texts or not line.has_exact_f)
    sign = "≤" if p.computed_by == "bound" else "="
    yield _relation(worded("exact $p$" if is_exact else "$p$"), texts["p-value"], sign).then(_how_found(p))
    if "eta2" in texts and line.topic.section is not Section.COVARIANCES:
        yield _relation(worded(r"$\eta_p^2$"), texts["eta2"])


def results_sentences(results: Sequence[Result], settings: Values) -> list[Label]:
    """Return a sentence for each hypothesis, which reports the first of its tests that has a result."""
    style, words, found = NumberStyle.of(settings), Headings.of(settings), dict[object, Label]()
    for section, lines in by_section(results).items():
        # A test for unequal covariance matrices is there only on request, and so comes before the pooled one.
        lines = sorted(lines, key=lambda line: not (line.criterion and line.criterion.needs_rows))
        for line in lines if section in _SUBJECTS else ():
            needed = [line.rows.get(item) for item in ("statistic", "p-value", "decision")]
            if (
                key := (line.topic.term, line.conditions[k.ALPHA], section is Section.STRUCTURE and line.criterion)
            ) in found or not all(row and row.value for row in needed):
                continue
            verdict = f" {'was' if line.rows['decision'].value == 'reject' else 'was not'} statistically significant"
            alpha = line.conditions[k.ALPHA]
            level = Label() if alpha == USUAL_ALPHA else Label.own(" at ").then(words.assignment(k.ALPHA, alpha))
            found[key] = _subject(line.topic).then(
                verdict, level, ", ", Label.joined(_statistics(line, style, words)), "."
            )
    return [*found.values()]
