"""Which code page a text that is not Unicode is in."""

import re

# Those that are guessed, each with its title.
CODE_PAGES = {
    "cp1252": "Western",
    "mac-roman": "Western, from a Mac",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp1258": "Vietnamese",
    "cp932": "Japanese",
    "euc_kr": "Korean",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
}
_WESTERN = "cp1252"
# A code page is considered if it has less than this share of the Western reading's faults. Larger
# forgives more typing errors in a list, and leaves more to chardet.
_SHARE = 0.25
# What a name comes out as in the wrong code page. A few names are too little for chardet alone,
# which reads "José Muñoz" as Greek.
_GARBLED = re.compile(
    r"""
    \ufffd                                            # an undefined byte
    | [\x80-\xffŒœŠšŽžŸƒˆ˜–-›€™]{3}                   # a run of Western accents and signs
    | [a-z][ŽŠŸ‡ˆˇ‰‹˜›]                               # a capital or a sign after a small letter
    | [a-z][–—Œ™³¹][a-z] | [^\W\d][•†‡‰][^\W\d]       # a sign within a word
    | [A-Za-z][\u0370-\u0e7f] | [\u0370-\u0e7f][A-Za-z]  # two alphabets in one word
    | [A-Za-z][\u2e80-\uffef][a-z]                    # an East Asian sign within a Latin word
    """,
    re.VERBOSE,
)


def likeliest_encoding(data: bytes) -> str:
    """Guess a code page, or UTF-16 that lacks its byte-order mark.

    Text is Western unless that garbles it. Then chardet chooses among those that garble far less.
    """
    import chardet

    def faults(page: str) -> int:
        return len(_GARBLED.findall(data.decode(page, "replace")))

    western = faults(_WESTERN)
    better = [page for page in CODE_PAGES if western and faults(page) < _SHARE * western]
    found = chardet.detect(
        data,
        include_encodings=[*(better or [_WESTERN]), "utf-16-le", "utf-16-be"],
        compat_names=False,
    )
    return found["encoding"] or _WESTERN
