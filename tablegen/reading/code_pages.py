"""This module finds the legacy encoding that a text is in.

charset-normalizer needs running prose, and a table has only a few words. So it proposes, and the words decide.
"""

import re
import unicodedata
from itertools import pairwise

_USUAL = ("cp1252", "cp1250", "cp1251", "cp1254", "cp1257", "cp1253", "iso8859-2", "mac-roman", "cp850")
# The accented letters that one language uses together.
_ALPHABETS = """
    äöüßé àâæçéèêëîïôœùûüÿ áéíóúüñ àèéìíòóùúçï áâãàçéêíóôõú æøåé åäöéšž áðéíóúýþæö äöõüšž
    ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ çğıi̇öşüâ ąčęėįšųūž āčēģīķļņšūž
""".split()  # noqa: SIM905
_SIGNS = "€£¥°±×µ²³½¼¾‰§©®™–—‘’“”„«»…·•¿¡ºª\xa0"
_INSIDE_WORDS = "’–—·°×µ\xa0"
_SAMPLE_LINES, _SAMPLE_WORDS = 500, 2000


def _script(letter: str) -> str:
    name = unicodedata.name(letter, "?").split()[0]
    return "CJK" if name in ("HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA") else name


def _outside_one_alphabet(text: str) -> int:
    accented = {char for char in text.lower() if char > "\xbf" and char.isalpha() and _script(char) == "LATIN"}
    return min(len(accented.difference(alphabet)) for alphabet in _ALPHABETS)


def _oddity(word: str) -> float:
    letters = [char for char in word if char.isalpha() and char not in _SIGNS]
    scripts = set(map(_script, letters))
    signs = [char for char in word if not char.isalpha() and char not in _SIGNS]
    inside = [
        char
        for before, char, after in zip(word, word[1:], word[2:], strict=False)
        if before.isalpha() and after.isalpha() and not char.isalpha() and char not in _INSIDE_WORDS
    ]
    capitals = sum(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(letters))
    all_accented = scripts == {"LATIN"} and len(letters) > 2 and not any(map(str.isascii, letters))
    leading = len(letters) > 1 and word[0] in "²³½¼¾£¥"  # as Polish letters look in Windows-1252
    rare = len(re.findall("[ðþ]|œ(?![cdilnsu])", word.lower())) / 2  # as Turkish and Polish letters look there
    foreign = len(scripts) > 1 or "HALFWIDTH" in scripts
    strange = len(signs) + len(inside) + capitals + leading + rare + _outside_one_alphabet(word)
    return strange + 2 * foreign + 2 * all_accented


def likeliest_encoding(data: bytes) -> str | None:
    """Return the encoding whose words look most natural, or None if every one looks garbled."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(
        [line[:2000] for line in dict.fromkeys(data.splitlines()) if not line.isascii()][:_SAMPLE_LINES]
    )
    scores = {}
    for encoding in dict.fromkeys((*_USUAL, *(match.encoding for match in from_bytes(sample)))):
        try:
            data.decode(encoding)
        except UnicodeError:
            continue
        found = dict.fromkeys(re.findall(r"[^\x00-\x40\x5b-\x60\x7b-\x7f]+", sample.decode(encoding, "replace")))
        words = [word for word in found if not word.isascii()][:_SAMPLE_WORDS]
        if words and not encoding.startswith("utf"):
            mixture = 0.1 * _outside_one_alphabet("".join(words))
            scores[encoding] = (sum(map(_oddity, words)) + mixture) / len(words)
    best = min(scores, key=scores.__getitem__, default=None)
    return best if best and scores[best] < 1.5 else None
