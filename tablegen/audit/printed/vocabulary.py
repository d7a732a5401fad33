"""The words of a printed table → keys and values, as tablegen prints them and as the textbooks do."""

import itertools
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from tablegen.audit.printed.forms.latex import tex_to_text
from tablegen.audit.printed.numeral_text import coordinate_text, is_coordinate, split_marks
from tablegen.distributions.criteria.catalogue import AMBIGUOUS, CRITERIA, SPELLINGS
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter, Symbol, field_text, normal_key
from tablegen.spec.transform_text import SHORT_FORMS, in_tex, in_text

Meaning = tuple[tuple[str, str], ...]
"""The keys that a name stands for, each with its value."""
_IN_TEXTBOOKS = {
    "df_e": "νE vE ν2 v2 nE fE dfE df2 errordf dferror",
    "df_h": "νH vH ν1 v1 nH fH dfH df1 q hypothesisdf",
    "groups": "k g",
    "p": "dimension variables",
    "alpha": "level",
}
_BARE_DEGREES = ("ν", "v", "df", "d.f.", "f")
_KEYS_OF_DESIGNS = {"bivariate": "df", "wishart": "df_h", "groups": "per_group - 1"}
_FILLER = re.compile(r"(?i)\(?\b(continued|cont(inue)?d?\.|concluded)\)?|^\([a-z]\)")
_LEVEL = re.compile(r"(?i)(?<![\d.])(\d{1,2}(?:\.\d+)?) ?(?:%|per ?cent\b)")


@lru_cache(10_000)
def squashed(text: str) -> str:
    """Equal for ν_E, νE and $\\nu_{E}$. Greek letters keep their case, since Λ is not λ."""
    text = re.sub(r"[\s_^{}()*·'’\u0304\u0305]", "", unicodedata.normalize("NFKC", text)).replace("−", "-")
    return "".join(char.lower() if char.isascii() else char for char in text.replace("–", "-").replace("ϵ", "ε"))


def _spellings(symbol: Symbol | None) -> list[str]:
    return [symbol.text, *([tex_to_text(symbol.tex)] if symbol.tex else [])] if symbol else []


class Words(NamedTuple):
    """What a head or a label says."""

    stated: dict[str, str]
    names: tuple[str, ...] = ()
    """Values that speak for themselves, such as a criterion."""

    def then(self, other: "Words") -> "Words":
        return Words(self.stated | other.stated, self.names + other.names)


@dataclass
class Vocabulary:
    given: Mapping[Parameter, Sequence[object]]
    """The values that the spec has for each of its parameters."""
    headings: Mapping[str, str] = field(default_factory=dict)
    heads: Collection[str] = ()
    """Heads that the spec explains."""

    def __post_init__(self) -> None:
        self._keys: dict[str, str] = {}
        self._names: dict[str, list[Meaning]] = {}
        self.implied_heads: dict[str, str] = {}
        for key in sorted(k.COORDINATES.values(), key=lambda key: key in self.given):
            for text in (*_spellings(key.symbol), key.name, self.headings.get(key.name, "")):
                self._keys[squashed(text)] = key.name
        for name, texts in _IN_TEXTBOOKS.items():
            self._keys |= dict.fromkeys(map(squashed, texts.split()), name)
        self._add_bare_degrees()
        self._keys["1-α"], self.implied_heads["1-α"] = "1-α", "1 - alpha"
        self._keys |= {squashed(text): squashed(text) for text in self.heads if squashed(text) not in self._keys}
        self._keys.pop("", None)
        for text, meaning in self._named_values():
            if squashed(text) and meaning not in self._names.setdefault(squashed(text), []):
                self._names[squashed(text)].append(meaning)

    def _criteria(self) -> list[str]:
        return [AMBIGUOUS[x][0] if x in AMBIGUOUS else str(x) for x in self.given.get(k.CRITERION, CRITERIA)]

    def _add_bare_degrees(self) -> None:
        designs = {CRITERIA[name].design for name in self._criteria()}
        meaning = _KEYS_OF_DESIGNS.get(designs.pop(), "df_e") if len(designs) == 1 else "df_e"
        if meaning not in k.PARAMETERS:
            self.implied_heads["ν"], meaning = meaning, "ν"
        self._keys |= {text: meaning for text in _BARE_DEGREES if text != "df" or k.DF not in self.given}

    def _named_values(self) -> Iterator[tuple[str, Meaning]]:
        transforms = [str(each) for each in self.given.get(k.TRANSFORM, ())]
        for name in self._criteria():
            criterion = CRITERIA[name]
            for transform in dict.fromkeys(["none", *transforms]):
                symbol = tex_to_text(f"${in_tex(transform, criterion.symbol)}$")
                meaning = (("criterion", name), *([("transform", transform)] if transform != "none" else []))
                for text in (in_text(transform, name), symbol, f"{criterion.author} {symbol}"):
                    yield text, meaning
            spellings = [text for text, own in SPELLINGS.items() if AMBIGUOUS.get(own, [own])[0] == name]
            for text in (*spellings, criterion.title, self.headings.get(normal_key(name), "")):
                yield text, (("criterion", name),)
        for transform in [each for each in transforms if each not in SHORT_FORMS]:
            yield tex_to_text(f"${in_tex(transform, 'x')}$"), (("transform", transform),)
        for key in [key for key in k.COORDINATES.values() if key.kind.named and key is not k.CRITERION]:
            for value in map(field_text, key.kind.captions if key is k.ITEM else self.given.get(key, ())):
                for text in (
                    value,
                    *_spellings(key.kind.captions.get(value)),
                    self.headings.get(normal_key(value), ""),
                ):
                    yield text, ((key.name, value),)

    def key_of(self, text: str) -> str | None:
        """ω₂ is the key omega, as one root of its list."""
        if len(text) == 1 and text.isupper() and text in self.heads:  # one table may have both M and m
            return text
        plain = squashed(split_marks(text)[0] if text[-1:] in "*†" else text)
        if plain in self._keys:
            is_item = any(meaning[0][0] == "item" for meaning in self._names.get(plain, ()))
            return None if is_item and k.COORDINATES.get(self._keys[plain]) not in self.given else self._keys[plain]
        for whole in (re.sub(r"^(.)[1-4]", r"\1", plain), re.sub(r"[1-4]$", "", plain)):
            if (key := k.PARAMETERS.get(self._keys.get(whole, ""))) and (
                key.kind.null_root is not None or key is k.LIMITS or key is k.MEAN
            ):
                return key.name
        return None

    def is_name(self, text: str) -> bool:
        return squashed(text) in self._names

    def is_phrase(self, text: str) -> bool:
        return self.is_name(text) or (squashed(text) in self._keys and min(map(len, text.split())) > 1)

    def _as_names(self, text: str) -> tuple[str, ...] | None:
        """Names with commas between. A name may hold commas itself."""
        parts = [part for part in re.split(r", ", text) if part.strip()]
        if not parts:
            return ()
        for count in range(min(len(parts), 8), 0, -1):
            if self.is_name(first := ", ".join(parts[:count])):
                rest = self._as_names(", ".join(parts[count:]))
                return None if rest is None else (first, *rest)
        return None

    def _key_before(self, text: str) -> tuple[str, str | None]:
        """What stands before the key that ends this text, and that key."""
        for start in [0, *(match.end() for match in re.finditer(r"[\s,;(]+", text))][-4:]:
            if key := self.key_of(text[start:]):
                return text[:start].rstrip(" ,;"), key
        word = re.search(r"(?:^|[\s,;]+)([A-Za-z][\w-]*)$", text)
        return (text[: word.start()], normal_key(word[1])) if word else (text, None)

    def _value(self, key: str, text: str) -> tuple[str, tuple[str, ...]] | None:
        """The value of this key with which the text starts, and the names that follow it."""
        known = k.COORDINATES.get(key)
        for end in [len(text), *(match.start() for match in re.finditer(", ", text))]:
            value, names = text[:end].strip(), self._as_names(text[end:])
            if names is not None and (not value or (known and known.kind.named) or is_coordinate(value)):
                return (value if known and known.kind.named else coordinate_text(value)), names
        return (text.strip(), ()) if known and known.kind.bulky else None

    def words(self, text: str) -> Words | None:
        """Of a text that holds only names and pairs such as m = 0; None for any other."""
        text = text.removeprefix("'")[:5000].strip()
        if (names := self._as_names(text)) is not None:
            return Words({}, names)
        if "=" not in (text := _FILLER.sub("", text).strip(" .:—–")):
            return None
        pieces = re.split(r"(?<!=)=", text)
        parted = [*(self._key_before(piece.rstrip()) for piece in pieces[:-1]), (pieces[-1], "")]
        if (names := self._as_names(parted[0][0])) is None:
            return None
        stated = {}
        for (_, key), (after, _) in itertools.pairwise(parted):
            if not key or key in stated or not (found := self._value(key, after.strip())):
                return None
            stated[key], names = found[0], names + found[1]
        return Words(stated, names)

    def mentioned(self, text: str) -> dict[str, str]:
        """The parameters that a line of prose gives in passing, as in "Upper 5% points, s = 2"."""
        found = {}
        if len(levels := {*_LEVEL.findall(text)}) == 1 and float(level := levels.pop()) < 50:
            found["alpha"] = f"{level}%"
        pairs = [
            (self.key_of(word), value) for word, value in re.findall(r"([^\s,;(=]+) ?= ?([^\s;)]*[^\s,;).])", text)
        ]
        for key, value in pairs:
            if key and is_coordinate(value) and sum(other == key for other, _ in pairs) == 1:
                found[key] = coordinate_text(value)
        return found

    def keys_named(self, name: str) -> frozenset[str]:
        return frozenset(meaning[0][0] for meaning in self._names.get(squashed(name), ()))

    def resolved(self, words: Words) -> dict[str, str]:
        """A name of several meanings, such as lower, takes one that is still open, and a key that varies first."""

        def is_fixed(meaning: Meaning) -> bool:
            key = k.COORDINATES[meaning[0][0]]
            return key is not k.ITEM and len(self.given.get(key, ())) == 1

        stated = dict(words.stated)
        for key, text in words.stated.items():
            with suppress(StopIteration):
                stated |= next(meaning for meaning in self._names.get(squashed(text), ()) if meaning[0][0] == key)
        for name in sorted(words.names, key=lambda name: len(self.keys_named(name))):
            meanings = self._names.get(squashed(name), [(("item", name),)])
            stated |= min(meanings, key=lambda meaning: (meaning[0][0] in stated, is_fixed(meaning)))
        return stated
