"""The elements of HTML or XML, however malformed, and the addresses in CSS."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from wmcore.base import checkpoint
from wmcore.finds.members import TooMuchError

# Bytes that are parsed between two looks at whether the work was cancelled.
_CHUNK = 1 << 16
# The parser may search all open elements at each tag. This many steps take it some ten seconds.
_MOST_STEPS = 4 * 10**9
# Signs other than letters and digits in one style sheet, of which 3 MB have about this many. Each
# takes the parser some hundred bytes.
_MOST_STYLE_SIGNS = 1_000_000
# Browsers read on after this tag. The parser in lxml's build for Windows stops there.
_END_OF_PAGE = re.compile(rb"</html\s{0,99}>", re.IGNORECASE)
_DECLARED_CHARSET = re.compile(rb"""charset\s*=\s*["']?([\w-]{1,30})""", re.IGNORECASE)


@dataclass
class Element:
    """A tag and its attributes, in lower case and with any prefix. Only `style` keeps its text."""

    tag: str
    attributes: Mapping[str, str]
    text: list[str] = field(default_factory=list)


class _Collector:
    """Takes lxml's events. A tree would need gigabytes for a large page, and drop deep parts."""

    def __init__(self) -> None:
        self.depth = 0
        self.finished: list[Element] = []
        self._style: Element | None = None

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self.depth += 1
        if tag == "style":
            self._style = Element(tag, attributes)
        else:
            self.finished.append(Element(tag, attributes))

    def data(self, text: str) -> None:
        if self._style:
            self._style.text.append(text)

    def end(self, tag: str) -> None:
        self.depth -= 1
        self.close()

    def close(self) -> None:
        if self._style:
            self.finished.append(self._style)
        self._style = None


def elements(data: bytes, charset: str | None = None) -> Iterator[Element]:
    """Yield every element in order. `charset` is the one that the server stated.

    XML goes through the HTML parser too, which forgives damage and loads no entities.
    """
    from lxml import etree

    if not (data := _END_OF_PAGE.sub(b"", decoded(data, charset).encode(errors="replace"))):
        return
    found, steps = _Collector(), 0
    parser = etree.HTMLParser(target=found, encoding="utf-8", huge_tree=True)
    for start in range(0, len(data), _CHUNK):
        checkpoint()
        chunk = data[start : start + _CHUNK]
        if (steps := steps + found.depth * chunk.count(b"<")) > _MOST_STEPS:
            raise TooMuchError("its elements are nested too deeply")
        parser.feed(chunk)
        yield from found.finished
        found.finished.clear()
    parser.close()
    yield from found.finished


def urls_in(css: str) -> list[tuple[str, str]]:
    """Return each address in a style sheet or a `style` attribute, after how it is written.

    That is "url", "import", or "string" for one that stands bare in an `image-set()`.
    """
    if not re.search(r"(?i)url\(|@import|image-set\(", css):
        return []
    import tinycss2

    if re.subn(r"[\W_]", "", css, count=_MOST_STYLE_SIGNS)[1] == _MOST_STYLE_SIGNS:
        raise TooMuchError("one of its style sheets is larger than the limit")
    try:
        pending = tinycss2.parse_component_value_list(css, skip_comments=True)[::-1]
    except ValueError:
        # Python converts no integer of thousands of digits.
        raise TooMuchError("one of its style sheets is malformed") from None
    urls, is_import = [], False
    while pending:
        if (token := pending.pop()).type == "whitespace":
            continue
        way = "import" if is_import else "url"
        if token.type == "url" or (token.type == "string" and is_import):
            urls.append((way, token.value))
        elif token.type == "function" and token.lower_name == "url":
            urls += [(way, each.value) for each in token.arguments if each.type == "string"]
        elif token.type == "function":
            if token.lower_name.endswith("image-set"):
                urls += [
                    ("string", each.value) for each in token.arguments if each.type == "string"
                ]
            pending += reversed(token.arguments)
        elif token.type.endswith("block"):
            pending += reversed(token.content)
        is_import = token.type == "at-keyword" and token.lower_value == "import"
    return urls


def decoded(data: bytes, charset: str | None) -> str:
    """Decode a page. UTF-8 goes before what it declares, since saving often changes the bytes."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace")
    with contextlib.suppress(UnicodeDecodeError):
        return data.decode("utf-8-sig")
    declared = _DECLARED_CHARSET.search(data[:4096])
    with contextlib.suppress(LookupError, ValueError):
        return data.decode(charset or (declared[1].decode() if declared else "cp1252"), "replace")
    return data.decode("cp1252", "replace")
