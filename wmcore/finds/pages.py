"""The pictures, frames and style sheets that a web page names. No script is run."""

import base64
import binascii
import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from urllib.parse import unquote_to_bytes

from wmcore.finds import markup
from wmcore.finds.members import Kind, TooMuchError

_PREVIEWS = ("og:image", "og:image:url", "og:image:secure_url", "twitter:image")
# What the common lazy loaders call the address that they later put into `src`.
_LAZY = re.compile(
    r"data-(lazy|original|image|img|full|large|hi-?res|zoom|echo|url|bg|background|.*src)(-.*)?"
)
# Words of a `srcset` that are looked at.
_MOST_CANDIDATES = 200
_NO_PICTURES = re.compile(r"\.(woff2?|[ot]tf|eot|css)([?#]|$)|^data:[^,;]*font|^#", re.IGNORECASE)
_NO_FILES = re.compile(r"about:|javascript:|#", re.IGNORECASE)
# The attributes that name a file other than in the usual ways of a picture, with its kind.
_FURTHER: dict[tuple[str, str], Kind] = {
    ("iframe", "src"): "page",
    ("iframe", "data-src"): "page",
    ("frame", "src"): "page",
    ("object", "data"): "page",
    ("embed", "src"): "page",
    ("video", "src"): "video",
    ("source", "src"): "video",
    ("input", "src"): "picture",
    ("amp-img", "src"): "picture",
    ("feimage", "href"): "picture",
    ("feimage", "xlink:href"): "picture",
    **{(tag, "background"): "picture" for tag in ("body", "table", "tr", "td", "th")},
}


@dataclass
class Page:
    """The pictures that a page names, each once and as it spells them.

    `further` are its other files, with their kinds. `base` is what relative ones start from, and
    `obstacles` say why some may be missing.
    """

    references: dict[str, None] = field(default_factory=dict)
    further: dict[str, Kind] = field(default_factory=dict)
    base: str = ""
    obstacles: dict[str, None] = field(default_factory=dict)

    def labelled(self) -> Iterator[tuple[str, str, Kind]]:
        """Yield each file's label if it is embedded, its reference and its kind.

        Cases name a picture by its label, so what counts among the `references` must not change.
        """
        for number, reference in enumerate(self.references, 1):
            yield f"embedded picture {number}", reference, "picture"
        further = (each for each in self.further.items() if each[0] not in self.references)
        for number, (reference, kind) in enumerate(further, 1):
            yield f"embedded {'frame' if kind == 'page' else 'file'} {number}", reference, kind


def parsed(data: bytes, charset: str | None = None) -> Page:
    """Gather a page's references to pictures. `charset` is the one that the server stated."""
    page = Page()
    with _noting_limits(page):
        for element in markup.elements(data, charset):
            if element.tag == "base":
                page.base = page.base or element.attributes.get("href", "")
            if css := "".join(element.text) or element.attributes.get("style"):
                _add_styles(page, css)
            _add(page, _references(element.tag, element.attributes))
            _add_further(page, _further(element.tag, element.attributes))
    return page


def of_sheet(data: bytes) -> Page:
    """Gather a style sheet's references to pictures and to other sheets."""
    _add_styles(page := Page(), markup.decoded(data, None))
    return page


@contextlib.contextmanager
def _noting_limits(page: Page) -> Iterator[None]:
    try:
        yield
    except TooMuchError as error:
        page.obstacles[str(error)] = None


def _add(page: Page, references: Iterable[str]) -> None:
    for reference in filter(None, map(str.strip, references)):
        if _NO_PICTURES.search(reference[:2000]):
            continue
        if reference[:17].lower() == "data:application/":
            page.further[reference] = "picture"
        else:
            page.references[reference] = None


def _add_further(page: Page, files: Iterable[tuple[str, Kind]]) -> None:
    for reference, kind in files:
        if reference.strip() and not _NO_FILES.match(reference.strip()):
            page.further.setdefault(reference.strip(), kind)


def _add_styles(page: Page, css: str) -> None:
    with _noting_limits(page):
        for way, address in markup.urls_in(css):
            if way != "url":
                _add_further(page, [(address, "style" if way == "import" else "picture")])
            else:
                _add(page, [address])


def _further(tag: str, values: Mapping[str, str]) -> Iterator[tuple[str, Kind]]:
    """Yield the frames, style sheets, videos and rarer pictures that an element names."""
    if tag == "link":
        if "stylesheet" in values.get("rel", "").lower():
            yield values.get("href", ""), "style"
        return
    for name, value in values.items():
        if name == "srcdoc":
            yield f"data:text/html,{value.replace('%', '%25')}", "page"
        elif kind := _FURTHER.get((tag, name)):
            yield value, kind
        elif value.startswith("data:") and tag != "script" and not name.endswith("srcset"):
            yield value, "picture"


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
