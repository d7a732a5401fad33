"""This module translates the headings and labels of a printed table, such as νE or Wilks' Λ, into parameter values."""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import NamedTuple

from tablegen.audit.printed import usual_words
from tablegen.audit.printed.forms.tex_text import tex_to_text
from tablegen.audit.printed.head_meanings import Meaning, OwnHeads, own_key
from tablegen.audit.printed.numeral_text import coordinate_text, is_coordinate, split_marks
from tablegen.distributions.criteria.catalogue import AMBIGUOUS, CRITERIA, SPELLINGS, short_symbol
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter, Symbol, field_text, normal_key
from tablegen.spec.transform_text import SHORT_FORMS, in_tex, in_text

LONGEST_HEADING = 5000
EFFECTS = (k.OMEGA, k.RHO, k.RHO2, k.LAMBDA, k.F2, k.ETA2, k.COHEN_F)
_KEYS_OF_DESIGNS = {"bivariate": "df", "wishart": "df_h", "groups": "per_group - 1"}
_ITEMS_OF_TESTS_ONLY = ("statistic", "estimate", "r", "ε", "epsilon", "distance")
_FILLER = re.compile(r"(?i)\(?\b(continued|cont(inue)?d?\.|concluded)\)?|^\([a-z]\)|^(panel|part) \w[:.]")
_LEVEL = re.compile(r"(?i)(?<![\d.])(\d{1,2}(?:\.\d+)?) ?(?:%|per ?cent\b)")
_UNITS = re.compile(r"(?i),? ?\((?:(?:in )?%|(?:mc ?)?s\.?e\.?)\)$|,? (?:in )?%$| ?± ?s\.?e\.?$")
_REMARK_ON_A_VALUE = re.compile(r"(?<=\d) ?\([A-Za-z ]{3,20}\)$")
_JOINED_BY_A_PROGRAM = re.compile(r"(?:X|([^\W\d]\w{0,20}?)[._ ])(\d[\d.]*)")
"""R and pandas make column names such as X2, df_h.2 and alpha_0.05."""


@lru_cache(10_000)
def squashed(text: str) -> str:
    """Return a heading normalized for matching, so that ν_E, νE and ν_{E} are equal.

    Greek letters keep their case, since Λ is not λ.
    """
    text = re.sub(r"[\s_^{}()*·'’\u0304\u0305]", "", unicodedata.normalize("NFKC", text)).replace("−", "-")
    return "".join(char.lower() if char.isascii() else char for char in text.replace("–", "-").replace("ϵ", "ε"))


def keys_in(key: str) -> list[str]:
    """Split the name of a joint heading, such as "p,df_h" for a column of pairs, into its parameters' names."""
    return re.findall(r"«.*?»(?=,|$)|[^,]+", key)


def _spellings(symbol: Symbol | None) -> list[str]:
    return [symbol.text, *([tex_to_text(symbol.tex)] if symbol.tex else [])] if symbol else []


class Words(NamedTuple):
    """The meaning of a printed heading or label: parameter values, as in p = 2, and bare names, as in Wilks."""

    stated: dict[str, str]
    names: tuple[str, ...] = ()
    """The names in a printed heading that imply their own parameter, as Wilks implies the criterion."""

    def then(self, other: "Words") -> "Words":
        return Words(self.stated | other.stated, self.names + other.names)


@dataclass
class Vocabulary:
    given: Mapping[Parameter, Sequence[object]]
    """The values that the spec has for each of its parameters."""
    headings: Mapping[str, str] = field(default_factory=dict)
    """The user's own headings for parameters and values, which the spec's layout shows in place of the usual ones."""
    heads: OwnHeads = field(default_factory=OwnHeads)

    def __post_init__(self) -> None:
        self._keys: dict[str, str] = {}
        self._names: dict[str, list[Meaning]] = {}
        self._heads = {squashed(head): head for head in self.heads.given}
        self.implied_heads = {own_key("1-α"): "1 - alpha"}
        self.quantities = [str(each) for each in self.given.get(k.QUANTITY, ())]
        for key in sorted(k.COORDINATES.values(), key=lambda key: (key in self.given, self._applies(key))):
            for text in (*_spellings(key.symbol), key.name, self.headings.get(key.name, "")):
                self._keys[squashed(text)] = key.name
        for name, texts in usual_words.KEY_SPELLINGS.items():
            self._keys |= dict.fromkeys(map(squashed, texts.split(", ")), name)
        self._add_bare_degrees()
        self._keys["1-α"] = own_key("1-α")
        self._keys.pop("", None)
        for text, meaning in self._named_values():
            if squashed(text) and meaning not in self._names.setdefault(squashed(text), []):
                self._names[squashed(text)].append(meaning)
        if "test" not in self.quantities:
            for name in _ITEMS_OF_TESTS_ONLY:
                self._names[name] = [x for x in self._names.get(name, ()) if x[0][0] != "item"]
            self._keys["statistic"] = k.STATISTIC.name if "p-value" in self.quantities else k.CRITERION.name
        for text, meaning in self._other_names():
            self._names[squashed(text)] = self._names.get(squashed(text)) or [meaning]
        self._names = {text: meanings for text, meanings in self._names.items() if meanings}
        self.key_of, self.meanings, self.words = cache(self._key_of), cache(self._meanings), cache(self._words)
        self.label = cache(self._label)

    def _criteria(self) -> list[str]:
        return [AMBIGUOUS[x][0] if x in AMBIGUOUS else str(x) for x in self.given.get(k.CRITERION, CRITERIA)]

    def _applies(self, key: Parameter) -> bool:
        """Return whether this parameter is relevant to the quantity and the test criteria that the spec asks for."""
        designs = {CRITERIA[name].design for name in self._criteria()} if k.CRITERION in self.given else {"roots"}
        fits_design = not key.designs or bool({*designs, "plan"} & {*key.designs.split()})
        is_first_choice = key is not k.CORRELATION or "roots" not in designs  # ρ is also a canonical correlation
        return fits_design and is_first_choice and any(x in (key.quantities or x).split() for x in self.quantities)

    def _add_bare_degrees(self) -> None:
        designs = {CRITERIA[name].design for name in self._criteria()}
        meaning = _KEYS_OF_DESIGNS.get(designs.pop(), "df_e") if len(designs) == 1 else "df_e"
        if meaning not in k.PARAMETERS:
            self.implied_heads[own_key("ν")], meaning = meaning, own_key("ν")
        self._keys |= {squashed(x): meaning for x in usual_words.BARE_DEGREES if x != "df" or k.DF not in self.given}

    def _named_values(self) -> Iterator[tuple[str, Meaning]]:
        transforms = [str(each) for each in self.given.get(k.TRANSFORM, ())]
        for name in self._criteria():
            criterion = CRITERIA[name]
            for transform in dict.fromkeys(["none", *transforms]):
                symbol, short = (
                    tex_to_text(f"${in_tex(transform, x)}$") for x in (criterion.symbol, short_symbol(name))
                )
                meaning = (("criterion", name), *([("transform", transform)] if transform != "none" else []))
                for text in (in_text(transform, name), symbol, short, f"{criterion.author} {symbol}"):
                    if k.CRITERION in self.given or not re.fullmatch(" ?[A-Z]", text):  # authors' letters differ
                        yield text, meaning
            spellings = [text for text, own in SPELLINGS.items() if AMBIGUOUS.get(own, [own])[0] == name]
            for text in (*spellings, criterion.title, self.headings.get(normal_key(name), "")):
                yield text, (("criterion", name),)
        for transform in [each for each in transforms if each not in SHORT_FORMS]:
            yield tex_to_text(f"${in_tex(transform, 'x')}$"), (("transform", transform),)
        for key in [key for key in k.COORDINATES.values() if key.kind.named and key is not k.CRITERION]:
            for value in map(field_text, key.kind.captions if key is k.ITEM else self.given.get(key, ())):
                captions = _spellings(key.kind.captions.get(value))
                for text in (value, *captions, self.headings.get(normal_key(value), "")):
                    yield text, ((key.name, value),)

    def _other_names(self) -> Iterator[tuple[str, Meaning]]:
        """Yield fallback headings, such as "estimate" or V, each with the parameter values that it stands for.

        They apply only where the same text has no other meaning.
        """
        yield from ((text, ()) for text in usual_words.PLAIN_ENTRIES)
        yield "equal covariances", ((k.COVARIANCE_RATIO.name, ""),)
        if not any(key in self.given for key in EFFECTS):
            yield from ((text, ()) for text in usual_words.TRUE_SIZES)
        for name in self._criteria() if k.CRITERION in self.given else ():
            yield from ((text, (("criterion", name),)) for text in usual_words.USUAL_LETTERS.get(name, "").split())

    def own_head(self, text: str) -> str | None:
        """Return the heading, of those the user explains in the spec, that this printed text matches, or None.

        An exact match comes first, since one table may have both M and m.
        """
        if not self._heads or text in self.heads.given:
            return text if self._heads else None
        for plain in (text, split_marks(text)[0], _UNITS.sub("", text[:200])):
            head = self._heads.get(squashed(plain))
            if head and (len(head) > 1 or head == plain or squashed(plain) not in self._keys or not head.isascii()):
                return head
        return None

    def is_ignored(self, text: str) -> bool:
        return bool(text) and self.own_head(text) in self.heads.ignored

    def is_standard_error(self, text: str) -> bool:
        is_usual = squashed(text) in map(squashed, usual_words.STANDARD_ERRORS)
        return is_usual and "test" not in self.quantities and not self.own_head(text)

    def is_remark(self, text: str) -> bool:
        return text.lower() in usual_words.REMARKS and not self.own_head(text)

    def usual_key(self, text: str) -> str | None:
        """Return the parameter that a printed heading conventionally names, such as df_e for νE, or None.

        A subscripted root, such as ω₂, names its whole list, omega.
        """
        plain = squashed(split_marks(text)[0] if text[-1:] in "*†}" and text[-2:-1] != "2" else text)
        if plain in self._keys:
            key = k.COORDINATES.get(self._keys[plain])
            if not any(name == "item" for meaning in self._names.get(plain, ()) for name, _ in meaning):
                return self._keys[plain]
            is_parameter = not key or key in self.given or (self._applies(key) and key is not k.CRITICAL)
            return self._keys[plain] if is_parameter and self.quantities != ["test"] else None
        for whole in (re.sub(r"^(.)[1-4]", r"\1", plain), re.sub(r"[1-4]$", "", plain)):
            if (key := k.PARAMETERS.get(self._keys.get(whole, ""))) and (
                key.kind.null_root is not None or key in (k.LIMITS, k.MEAN, k.SIZES)
            ):
                return key.name
        return None

    def _key_of_symbol(self, text: str) -> str | None:
        """Return the parameter that a printed symbol names, by the user's explanation or else by convention.

        An explanation of λ holds for λ₁ and λ₂ too.
        """
        if not text or len(text) > 200:
            return None
        if head := self.own_head(text):
            return own_key(head) if head in self.heads.expressions else None
        key = self.usual_key(text)
        is_list = key not in k.PARAMETERS or k.PARAMETERS[str(key)].kind.null_root is not None
        whole = self.own_head(re.sub(r"(?<=.)[1-4]$", "", squashed(text))) if is_list and " " not in text else None
        return own_key(whole) if whole and len(text) > 1 and whole in self.heads.expressions else key

    def _key_of(self, text: str) -> str | None:
        """Return the parameter that a printed heading such as ω, "ω₁, ω₂" or "Error df (ν)" names, or None."""
        if (key := self._key_of_symbol(text)) or len(text) > 200 or self.own_head(text):
            return key
        parts = [part.strip() for part in text.strip("()").split(",")]
        keys = [self._key_of_symbol(part) for part in parts]
        if len(keys) > 1 and len(set(keys)) == 1:
            return keys[0]
        if len(keys) > 1 and re.fullmatch(r"\([^()=]+\)", text) and any(keys):  # (p, q) heads pairs such as (2, 3)
            return ",".join(key or own_key(part) for key, part in zip(keys, parts, strict=True))
        if not (described := re.fullmatch(r"([A-Za-z][A-Za-z. -]{3,}?)(, | \(| )([^\s()=]{1,6})\)?", text)):
            return None
        in_words, symbol = self._key_of_symbol(described[1]), self._key_of_symbol(described[3])
        if self.own_head(described[3]) and (described[2] != " " or not in_words):
            return symbol
        if described[2] == " ":
            return symbol if in_words == symbol else None
        return in_words if not is_coordinate(described[3]) and "%" not in text else None

    def keys_of_corner(self, text: str) -> list[str]:
        """Return the parameters that a table's corner heading names: one for n, or rows' and columns' for n \\ m.

        Any other text gives an empty list.
        """
        if key := self.key_of(text):
            return [key]
        if len(text) > 200 or self.own_head(text):
            return []
        parts = [part.strip() for part in re.split(r"[\\/╲]", text)]
        keys = [self.key_of(part) for part in parts]
        if len(parts) == 2 and "/" not in text and all(re.match(r"[^\W\d]", part) for part in parts):
            return [key or own_key(part) for key, part in zip(keys, parts, strict=True)]
        return [key for key in keys if key] if all(keys) else []

    def spellings_in(self, text: str) -> dict[str, str]:
        """Map each parameter that a printed heading or title names to its spelling there, such as df_e to νE."""
        text = text[:LONGEST_HEADING]
        parts = [text, *re.split(r"[\\/╲,]", text.strip("()")), *re.findall(r"([^\s,;(=]{1,40}) ?=", text)]
        found = {own_key(part.strip()): part.strip() for part in parts}
        return found | {key: part.strip() for part in reversed(parts) if (key := self.key_of(part.strip()))}

    def _meanings(self, text: str) -> list[Meaning]:
        """Return each set of parameter values that a printed name may stand for: criterion = wilks for "Wilks' Λ".

        The list is empty if the text is no such name.
        """
        if head := self.own_head(text):
            return [self.heads.names[head]] if head in self.heads.names else []
        if found := self._names.get(squashed(text)):
            return found
        if len(text) > 200:
            return []
        if (plain := split_marks(_UNITS.sub("", text))[0]) != text and (found := self._names.get(squashed(plain))):
            return found
        if criterion := usual_words.criterion_in_words(plain):
            own = [name for name in self._criteria() if CRITERIA[name].author == CRITERIA[criterion].author]
            is_settled_by_spec = len(own) == 1 and criterion in usual_words.AUTHORS_OF_SEVERAL
            return [(("criterion", own[0] if is_settled_by_spec else criterion),)]
        return []

    def is_name(self, text: str) -> bool:
        return bool(self.meanings(text))

    def is_phrase(self, text: str) -> bool:
        """Return whether several printed words form one heading, as "Roy's largest root" and "p = 2" do."""
        if self.own_head(text) or self.is_standard_error(text):
            return True
        start, sign, rest = (part.strip() for part in [*re.split(r"([=\\])", text, maxsplit=1), "", ""][:3])
        if sign == "\\":
            return bool(self.key_of(start) and self.key_of(rest))
        if sign:
            is_one_value = " " not in _REMARK_ON_A_VALUE.sub("", rest)
            return is_one_value and (" " not in start or (self.is_phrase(start) and bool(self.key_of(start))))
        if text[-1].isdigit():
            return False
        if squashed(text.rstrip(",")) in self._names:
            return True
        first_word, _, other_words = text.partition(" ")
        if self.key_of(first_word) == k.CRITERION.name and self.is_name(other_words):
            return False  # the name of the line, and then its first heading
        has_no_lone_letter = min(map(len, text.split())) > 1
        if self.is_name(text) and not self.is_name(text.rpartition(" ")[2]):
            return has_no_lone_letter or "'" in text or "’" in text
        return bool(self.key_of(text)) and (has_no_lone_letter or len(text) > 8)

    def _as_names(self, text: str) -> tuple[str, ...] | None:
        """Split a heading such as "Wilks, exact" into known names, or return None if some part is unknown.

        A name may hold commas itself.
        """
        parts, names = [part for part in text.split(", ") if part.strip()], []
        while parts:
            counts = range(min(len(parts), 8), 0, -1)
            if not (count := next((x for x in counts if self.is_name(", ".join(parts[:x]))), 0)):
                return None
            names.append(", ".join(parts[:count]))
            del parts[:count]
        return tuple(names)

    def _key_before(self, text: str) -> tuple[str, str | None]:
        """Split the text before an equals sign, such as "Wilks, p", into its start and the parameter that ends it.

        The parameter is None if the text ends in none.
        """
        for start in [0, *(match.end() for match in re.finditer(r"[\s,;(]+", text))][-4:]:
            if key := self._key_of_symbol(text[start:]):
                return text[:start].rstrip(" ,;"), key
        word = re.split(r"[\s,;]", text)[-1]
        if not re.fullmatch(r"[^\W\d][\w^{}-]*", word):
            return text, None
        return text.removesuffix(word).rstrip(" ,;"), normal_key(word) if normal_key(
            word
        ) in k.COORDINATES else own_key(word)

    def _value(self, key: str, text: str) -> tuple[str, tuple[str, ...]] | None:
        """Split the text after "`key` =" in a heading, such as "2, Wilks", into the value and the names after it.

        The result is None if the text is not of that form.
        """
        known = k.COORDINATES.get(key)
        is_named = known and known.kind.named
        text = text if is_named else _REMARK_ON_A_VALUE.sub("", text).removesuffix(" and")
        for end in [len(text), *(match.start() for match in re.finditer(", ", text))][:50]:
            value, names = text[:end].strip(), self._as_names(text[end:])
            if names is not None and (not value or is_named or is_coordinate(value)):
                return (value if is_named else coordinate_text(value)), names
        return (text.strip(), ()) if known and known.kind.bulky else None

    def _pairs(self, text: str) -> Words | None:
        pieces = re.split(r"(?<!=)=", text)
        parted = [*(self._key_before(piece.rstrip()) for piece in pieces[:-1]), (pieces[-1], "")]
        if (names := self._as_names(parted[0][0])) is None:
            return None
        stated: dict[str, str] = {}
        for (_, key), (after, _) in itertools.pairwise(parted):
            if not key or key in stated or not (found := self._value(key, after.strip())):
                return None
            stated[key], names = found[0], names + found[1]
        return Words(stated, names)

    def _words(self, text: str) -> Words | None:
        """Parse a printed heading made only of names, such as Wilks, and pairs, such as m = 0; else return None."""
        text = text.removeprefix("'")[:LONGEST_HEADING].strip()
        if (names := self._as_names(text)) is not None:
            return Words({}, names)
        if (plain := _FILLER.sub("", text).strip(" .:—–")) != text and plain and self.is_name(plain):
            return Words({}, (plain,))
        if "=" in plain and (pairs := self._pairs(plain) or self._pairs(split_marks(plain)[0])):
            return pairs
        if len(text) > 200:
            return None
        if (joined := _JOINED_BY_A_PROGRAM.fullmatch(text)) and joined[1] and (key := self.key_of(joined[1])):
            return Words({key: joined[2]})
        if (two := re.fullmatch(r"([^()]*?) ?\(([^()]+)\)", plain)) and "=" in plain:
            first, second = self.words(two[1]), self.words(two[2])
            return first.then(second) if first and second else None
        return None

    def _label(self, key: str, text: str) -> Words | None:
        """Return the parameter values that a row or column label gives under the heading of the parameter `key`.

        The result is None if the label is not understood.
        """
        known = k.COORDINATES.get(key)
        if self.own_head(text) in self.heads.names:
            return Words({}, (text,))
        if key == k.COVARIANCE_RATIO.name and text == "equal":  # our label for a case that has no ratio
            return Words({key: ""})
        if len(several := keys_in(key)) > 1:
            values = coordinate_text(text.replace(",", ", ") if text.startswith("(") else text).split()
            return Words(dict(zip(several, values, strict=True))) if len(values) == len(several) else None
        if known and known.kind.named:
            is_own = any(name == key for meaning in self.meanings(text) for name, _ in meaning)
            if is_own or key in (k.LABEL.name, k.TERM.name, k.RESPONSE.name, k.PLANNED_CONTRAST.name):
                return Words({key: text})
        else:
            joined = _JOINED_BY_A_PROGRAM.fullmatch(text)
            plain = joined[2] if joined and not joined[1] else _REMARK_ON_A_VALUE.sub("", text.removeprefix("'"))
            if is_coordinate(plain):
                return Words({key: coordinate_text(plain)})
        if words := self.words(text):
            return words
        with suppress(ValueError):
            if known and known.kind.parse(text.removeprefix("'") if known.kind.bulky else [text.removeprefix("'")]):
                return Words({key: text})
        return None

    def is_known(self, text: str) -> bool:
        """Return whether a text is understood in a printed table's heading: a parameter, a number or a known name."""
        if self.keys_of_corner(text) or is_coordinate(text) or self.words(text) or re.fullmatch(r"X\d[\d.]*", text):
            return True
        return self.is_ignored(text) or self.is_remark(text) or self.is_standard_error(text)

    def mentioned(self, text: str) -> dict[str, str]:
        """Return the values that a line of prose gives in passing, as in "Upper 5% points, s = 2"."""
        found, text = {}, text[:LONGEST_HEADING]
        if len(levels := {*_LEVEL.findall(text)}) == 1 and float(level := levels.pop()) < 50:
            found["alpha"] = f"{level}%"
        pairs = re.findall(
            r"(?<![^\s,;(=])([^\s,;(=]{1,40}) ?= ?([^\s;)]{0,40}[^\s,;).:])(,? (?:and |or )?[.\d])?", text
        )
        keys = [self.key_of(word) for word, _, _ in pairs]
        for key, (_, value, more) in zip(keys, pairs, strict=True):
            is_list = more.startswith((", ", " and", " or")) and key != "alpha"
            if key and is_coordinate(value) and keys.count(key) == 1 and not is_list:
                found[key] = coordinate_text(value)
        if "sample-size" in self.quantities and (item := usual_words.counted_item(text)):
            found["item"] = item
        return found

    def keys_named(self, name: str) -> frozenset[str]:
        """Return the parameters that a name in a printed heading may set, as Wilks sets the criterion."""
        is_own = self.own_head(name) is not None
        return frozenset(key for meaning in self.meanings(name) for key, _ in (meaning if is_own else meaning[:1]))

    def resolved(self, words: Words) -> dict[str, str]:
        """Return the parameter values that a printed heading gives, with Wilks turned into criterion = wilks.

        A name that fits several parameters, such as lower, goes to one that has no value yet.
        """

        def rank(meaning: Meaning) -> tuple[bool, bool]:
            key = k.COORDINATES.get(meaning[0][0]) if meaning else None
            return bool(key and key.name in stated), bool(
                key and key is not k.ITEM and len(self.given.get(key, ())) == 1
            )

        stated = dict(words.stated)
        if (term := stated.get(k.TERM.name)) and term not in self.given.get(k.TERM, ()):
            stated[k.TERM.name] = term.replace(" × ", ":")  # a spec writes an interaction as a:b
        for key, text in words.stated.items():
            stated |= next((meaning for meaning in self.meanings(text) if meaning and meaning[0][0] == key), ())
        for name in sorted(words.names, key=lambda name: len(self.meanings(name))):
            stated |= min(self.meanings(name), key=rank)
        return stated
