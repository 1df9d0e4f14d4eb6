"""Finding other recipients' names in text, however a file's name spells and joins them."""

import re
import unicodedata
from collections.abc import Iterable
from urllib.parse import unquote

_WITHHELD = "[another recipient]"
# Letters. A shorter name would be found in any text.
_SHORTEST_NAME = 2
# Letters in a word of a name that gives the name away. Smaller withholds "de" and "of".
_SHORTEST_WORD = 3
# Letters from which a name is found even within a longer word, as in "millerwedding".
_UNMISTAKABLE = 5
_NO_NAMES = {"and", "for", "gmbh", "inc", "llc", "ltd", "the", "und", "van", "von"}
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
_STROKES = str.maketrans("øłđı", "oldi")

# A name's words, in lower case and without accents.
_Words = tuple[str, ...]


class OtherNames:
    """It leaves the `own` names, and their words, as they are."""

    def __init__(self, own: Iterable[str], others: Iterable[str]) -> None:
        ours, theirs = _spellings(own), _spellings(others)
        self._own = {"".join(words) for words in ours}
        whole = {words for words in theirs if len("".join(words)) >= _SHORTEST_NAME} | ours
        harmless = _NO_NAMES.union(*ours)
        single = {
            (word,)
            for words in theirs
            for word in words
            if word not in harmless and _is_telling(word)
        }
        self._patterns = {False: _any_of(whole), True: _any_of(whole | single)}

    def withheld(self, text: str, *, by_word: bool) -> str:
        """Replace each other name in the text, or `by_word` each telling word of one too."""
        plain = unicodedata.normalize("NFC", unquote(text))
        folded, places = _folded_with_places(plain)
        said = plain
        for found in reversed(list(self._patterns[by_word].finditer(folded))):
            if "".join(_words(found[0])) not in self._own:
                start, end = places[found.start()], places[found.end() - 1] + 1
                said = said[:start] + _WITHHELD + said[end:]
        return text if said == plain else said


def _folded_with_places(text: str) -> tuple[str, list[int]]:
    """Fold a text, with a gap where a capital begins a word, and give each letter's old place."""
    pieces = [
        f" {_folded(letter)}" if letter.isupper() and before.islower() else _folded(letter)
        for before, letter in zip(f" {text}", text, strict=False)
    ]
    return "".join(pieces), [place for place, piece in enumerate(pieces) for _ in piece]


def _folded(text: str) -> str:
    # Only the accents of European scripts go, since in others such marks are the vowels.
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold())
    return unicodedata.normalize("NFC", plain).translate(_STROKES)


def _words(text: str) -> _Words:
    return tuple(filter(None, re.split(r"[\W_]+", text)))


def _spellings(names: Iterable[str]) -> set[_Words]:
    """Spell each name as it is and with its umlauts written out."""
    plain = [unicodedata.normalize("NFC", name) for name in names]
    spelt = (each for name in plain for each in (name, name.lower().translate(_UMLAUTS)))
    return {words for each in spelt if (words := _words(_folded_with_places(each)[0]))}


def _is_unspaced(word: str) -> bool:
    return any(unicodedata.east_asian_width(each) == "W" for each in word)


def _is_telling(word: str) -> bool:
    shortest = _SHORTEST_NAME if _is_unspaced(word) else _SHORTEST_WORD
    return len(word) >= shortest and not word.isdigit()


def _any_of(names: Iterable[_Words]) -> re.Pattern[str]:
    """The longest come first, so that "Ann" is not taken out of "Ann Example"."""
    ranked = sorted(names, key=lambda words: -len("".join(words)))
    return re.compile("|".join(map(_pattern, ranked)) or "(?!)")


def _pattern(words: _Words) -> str:
    """Match a name however its words are joined."""
    joined, letters = r"[\W_]{0,3}".join(map(re.escape, words)), "".join(words)
    if _is_unspaced(letters) or (len(words[-1]) >= _UNMISTAKABLE and letters.isalpha()):
        return joined
    # "Client 1" is not in "Client 12", but "Ann" is in "ann01".
    return rf"(?<![^\W\d_]){joined}" + (r"(?!\d)" if letters[-1].isdigit() else r"(?![^\W\d_])")
