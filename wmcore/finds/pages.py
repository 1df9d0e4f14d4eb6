"""The pictures that a web page names. No script is run, and no link is followed."""

import base64
import binascii
import contextlib
import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from urllib.parse import unquote_to_bytes

from wmcore.base import checkpoint

_PREVIEWS = ("og:image", "og:image:url", "og:image:secure_url", "twitter:image")
# What the common lazy loaders call the address that they later put into `src`.
_LAZY = re.compile(
    r"data-(lazy|original|image|img|full|large|hi-?res|zoom|echo|url|bg|background|.*src)(-.*)?"
)
_IN_STYLE = re.compile(r"""url\(\s*+["']?([^"'()\s]+)""")
_CHARSET = re.compile(rb"""charset\s*=\s*["']?([\w-]{1,30})""", re.IGNORECASE)
_TAG = re.compile(r"<(!--|[a-zA-Z][^\s/<>]*+)")
_ATTRIBUTE = re.compile(r"""[\s/]*+([^\s/>=]++)(?:\s*+=\s*+("[^"]*+"?|'[^']*+'?|[^\s>]*+))?""")
# Only with its semicolon, since an address may have a parameter such as &copy=1.
_ENTITY = re.compile(r"&#?\w{1,10};")
_CLOSINGS = {"!--": re.compile("-->"), **{t: re.compile(f"(?i)</{t}") for t in ("script", "style")}}
_MOST_ATTRIBUTES = 200
_NO_PICTURES = re.compile(
    r"\.(woff2?|[ot]tf|eot|css)([?#]|$)|^data:(font|application)/|^#", re.IGNORECASE
)


@dataclass
class Page:
    """`references` are as the page gives them, each once, and `base` is what they start from."""

    references: dict[str, None] = field(default_factory=dict)
    base: str = ""
    has_scripts: bool = False


def parsed(data: bytes, charset: str | None = None) -> Page:
    page = Page()
    for tag, values in _tags(_text(data, charset)):
        page.has_scripts |= tag == "script"
        page.base = page.base or (values.get("href", "") if tag == "base" else "")
        stripped = filter(None, map(str.strip, _references(tag, values)))
        page.references |= dict.fromkeys(e for e in stripped if not _NO_PICTURES.search(e[:2000]))
    return page


def _tags(text: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Each start tag with its attributes. A style sheet is the `style` of its tag.

    Python's own parser takes gigabytes or minutes over some malformed pages. This reads each letter
    once.
    """
    place = 0
    while start := _TAG.search(text, place):
        checkpoint()
        tag, place, values = start[1].lower(), start.end(), dict[str, str]()
        while tag != "!--" and (found := _ATTRIBUTE.match(text, place)):
            place, value = found.end(), (found[2] or "").strip("\"'")
            if len(values) < _MOST_ATTRIBUTES:
                values.setdefault(
                    found[1].lower(), _ENTITY.sub(lambda m: html.unescape(m[0]), value)
                )
        if closing := _CLOSINGS.get(tag):
            end = found.start() if (found := closing.search(text, place)) else len(text)
            values, place = {"style": text[place:end]} if tag == "style" else {}, end
        yield tag, values


def _references(tag: str, values: dict[str, str]) -> Iterator[str]:
    yield from _IN_STYLE.findall(values.get("style", ""))
    if tag == "meta" and values.get("property", values.get("name")) in _PREVIEWS:
        yield values.get("content", "")
    elif tag == "image":
        yield from (values.get(name, "") for name in ("href", "xlink:href", "src"))
    for name, value in values.items():
        if name.endswith("srcset"):
            yield _largest(value)
        elif (tag, name) in (("img", "src"), ("video", "poster")) or _is_lazy(tag, name, value):
            yield value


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
        and bool(_LAZY.fullmatch(name[:60]))
        and ("/" in value or "." in value)
        and "{" not in value
    )


def _largest(candidates: str) -> str:
    """Those of a `srcset` are one picture at several sizes."""

    sizes, address = dict[str, float](), ""
    for word in candidates.split(maxsplit=_MOST_ATTRIBUTES):
        if address:
            size, _, word = word.partition(",")
            sizes[address] = float(size[:-1]) if re.fullmatch(r"\d{1,9}(\.\d+)?[wx]", size) else 1
        if address := word.strip(","):
            sizes.setdefault(address, 1)
        address = "" if word.endswith(",") else address
    return max(sizes, key=sizes.__getitem__, default="")


def _text(data: bytes, charset: str | None) -> str:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace")
    with contextlib.suppress(UnicodeDecodeError):
        return data.decode()
    declared = _CHARSET.search(data[:4096])
    with contextlib.suppress(LookupError, ValueError):
        return data.decode(charset or (declared[1].decode() if declared else "cp1252"), "replace")
    return data.decode("cp1252", "replace")
