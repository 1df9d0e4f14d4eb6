"""The pictures that a web page names. No script is run, and no link is followed."""

import base64
import binascii
import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from urllib.parse import unquote_to_bytes

from wmcore.finds import markup
from wmcore.finds.members import TooMuchError

_PREVIEWS = ("og:image", "og:image:url", "og:image:secure_url", "twitter:image")
# What the common lazy loaders call the address that they later put into `src`.
_LAZY = re.compile(
    r"data-(lazy|original|image|img|full|large|hi-?res|zoom|echo|url|bg|background|.*src)(-.*)?"
)
# Words of a `srcset` that are looked at.
_MOST_CANDIDATES = 200
_NO_PICTURES = re.compile(
    r"\.(woff2?|[ot]tf|eot|css)([?#]|$)|^data:(font|application)/|^#", re.IGNORECASE
)


@dataclass
class Page:
    """The pictures that a page names, each once and as it spells them.

    `base` is what relative ones start from, and `obstacles` say why some may be missing.
    """

    references: dict[str, None] = field(default_factory=dict)
    base: str = ""
    obstacles: dict[str, None] = field(default_factory=dict)


def parsed(data: bytes, charset: str | None = None) -> Page:
    """Gather a page's references to pictures. `charset` is the one that the server stated."""
    page = Page()
    with _noting_limits(page):
        for element in markup.elements(data, charset):
            if element.tag == "base":
                page.base = page.base or element.attributes.get("href", "")
            if css := "".join(element.text) or element.attributes.get("style"):
                with _noting_limits(page):
                    _add(page, markup.urls_in(css))
            _add(page, _references(element.tag, element.attributes))
    return page


@contextlib.contextmanager
def _noting_limits(page: Page) -> Iterator[None]:
    try:
        yield
    except TooMuchError as error:
        page.obstacles[str(error)] = None


def _add(page: Page, references: Iterable[str]) -> None:
    for reference in filter(None, map(str.strip, references)):
        if not _NO_PICTURES.search(reference[:2000]):
            page.references[reference] = None


def _references(tag: str, values: Mapping[str, str]) -> Iterator[str]:
    """Yield the pictures that an element's attributes name, other than in its style."""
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
    """Return the content of a `data:` address, or None for another kind."""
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
    """Return the largest candidate of a `srcset`. They are all one picture."""
    sizes, address = dict[str, float](), ""
    for word in candidates.split(maxsplit=_MOST_CANDIDATES):
        if address:
            size, _, word = word.partition(",")
            sizes[address] = float(size[:-1]) if re.fullmatch(r"\d{1,9}(\.\d+)?[wx]", size) else 1
        if address := word.strip(","):
            sizes.setdefault(address, 1)
        address = "" if word.endswith(",") else address
    return max(sizes, key=sizes.__getitem__, default="")
