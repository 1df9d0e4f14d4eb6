"""The pictures that a web page names. No script is run, and no link is followed."""

import base64
import binascii
import contextlib
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import unquote_to_bytes

from wmcore.base import checkpoint

_PREVIEWS = ("og:image", "og:image:url", "og:image:secure_url", "twitter:image")
# What the common lazy loaders call the address that they later put into `src`.
_LAZY = re.compile(
    r"data-(lazy|original|image|img|full|large|hi-?res|zoom|echo|url|bg|background|.*src)(-.*)?"
)
_IN_STYLE = re.compile(r"""url\(\s*["']?([^"'()\s]+)""")
_CHARSET = re.compile(rb"""charset\s*=\s*["']?([\w-]{1,30})""", re.IGNORECASE)
_CANDIDATE = re.compile(r"[\s,]*(\S*[^\s,])(?:,+(?=\s|$)|\s+([\d.]*)[^,]*|$)")
_NO_PICTURES = re.compile(
    r"\.(woff2?|[ot]tf|eot|css)([?#]|$)|^data:(font|application)/|^#", re.IGNORECASE
)
# Letters that the parser gets at a time.
_CHUNK = 1 << 20


@dataclass
class Page:
    """`references` are as the page gives them, each once, and `base` is what they start from."""

    references: dict[str, None] = field(default_factory=dict)
    base: str = ""
    has_scripts: bool = False


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.page = Page()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values, page = {name: value or "" for name, value in attrs}, self.page
        page.has_scripts |= tag == "script"
        found = _IN_STYLE.findall(values.get("style", ""))
        if tag == "base":
            page.base = page.base or values.get("href", "")
        elif tag == "meta" and values.get("property", values.get("name")) in _PREVIEWS:
            found.append(values.get("content", ""))
        elif tag == "image":
            found += [values.get(name, "") for name in ("href", "xlink:href", "src")]
        for name, value in values.items():
            if name.endswith("srcset"):
                found.append(_largest(value))
            elif (tag, name) in (("img", "src"), ("video", "poster")) or _is_lazy(tag, name, value):
                found.append(value)
        self._note(found)

    def handle_data(self, data: str) -> None:
        if self.lasttag == "style":
            self._note(_IN_STYLE.findall(data))

    def _note(self, found: list[str]) -> None:
        stripped = filter(None, map(str.strip, found))
        self.page.references |= dict.fromkeys(
            e for e in stripped if not _NO_PICTURES.search(e[:2000])
        )


def parsed(data: bytes, charset: str | None = None) -> Page:
    parser, text = _Parser(), _text(data, charset)
    # The parser gives up on some declarations. What it has found until then stands.
    with contextlib.suppress(AssertionError, ValueError):
        for start in range(0, len(text), _CHUNK):
            checkpoint()
            parser.feed(text[start : start + _CHUNK])
    return parser.page


def embedded(reference: str) -> bytes | None:
    """The content of a `data:` address, or None for another kind."""
    if reference[:5].lower() != "data:":
        return None
    kind, _, content = reference.partition(",")
    data = unquote_to_bytes(content.encode(errors="replace"))
    try:
        return base64.b64decode(data + b"==") if kind.lower().endswith("base64") else data
    except binascii.Error:
        return b""


def _is_lazy(tag: str, name: str, value: str) -> bool:
    is_for_pictures = tag == "img" or (
        name.startswith(("data-bg", "data-back", "data-src")) and tag not in ("script", "iframe")
    )
    return (
        is_for_pictures
        and bool(_LAZY.fullmatch(name))
        and ("/" in value or "." in value)
        and "{" not in value
    )


def _largest(candidates: str) -> str:
    """Those of a `srcset` are one picture at several sizes."""

    def size(candidate: tuple[str, str]) -> float:
        return float(candidate[1]) if re.fullmatch(r"\d+(\.\d+)?", candidate[1]) else 1

    return max(_CANDIDATE.findall(candidates), key=size, default=("", ""))[0]


def _text(data: bytes, charset: str | None) -> str:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace")
    with contextlib.suppress(UnicodeDecodeError):
        return data.decode()
    declared = _CHARSET.search(data[:4096])
    with contextlib.suppress(LookupError, ValueError):
        return data.decode(charset or (declared[1].decode() if declared else "cp1252"), "replace")
    return data.decode("cp1252", "replace")
