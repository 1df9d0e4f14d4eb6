"""A page with its frames and style sheets, and the three places where its files may lie."""

import contextlib
import os
import posixpath
import time
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urljoin, urlsplit

from wmcore.base import Failure, StorageError, read_bytes
from wmcore.finds import fetching, members, pages, unopened
from wmcore.finds.fetching import NetworkError, Reply
from wmcore.finds.members import LONGEST_LABEL, Allowance, Kind, Loose, Member, TooMuchError

# The limits are stated in docs/reference/tracing.md.
MOST_FETCHED, PAGE_SECONDS = 500, 300.0
_NO_REQUEST = "a saved file causes no request"
_NOT_SAVED = "it was not saved with the page"


class Archive:
    """A zip, a mail or a web archive. Its files are all checked anyway, so a page gets none."""

    def __init__(self, addresses: Iterable[str] = ()) -> None:
        self._addresses = set(addresses)
        self._names = set(map(_last_step, self._addresses))

    def address_of(self, reference: str, page: pages.Page, within: str) -> str:
        """Return what a reference means, in a page or a style sheet whose address is `within`."""
        if _is_absolute(reference):
            return reference
        return posixpath.join(posixpath.dirname(within), reference)

    def is_out_of_reach(self, address: str) -> bool:
        is_remote = fetching.is_address(address) or address.startswith("//")
        return is_remote and self._addresses.isdisjoint(
            (address, f"https:{address}", f"http:{address}")
        )

    def get(self, address: str, kind: Kind, allowance: Allowance) -> Member | None:
        if _last_step(address) in self._names:
            return None
        allowance.spend(0)
        return Member(address[:LONGEST_LABEL], obstacle=_NOT_SAVED)


class Folder(Archive):
    """The folder of a saved page. Nothing outside it is read."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._root = Path(os.path.realpath(folder))
        self._read: set[Path] = set()

    def get(self, address: str, kind: Kind, allowance: Allowance) -> Member | None:
        label, outside = address[:LONGEST_LABEL], "it lies outside the page's own folder"
        allowance.spend(0)
        try:
            parts = urlsplit(address)
            # The name is judged first, since merely looking at a network path is a request.
            path = Path(os.path.normpath(self._root / unquote(parts.path).replace("\\", "/")))
            if parts.scheme or not path.is_relative_to(self._root):
                return Member(label, obstacle=outside)
            if not (path := Path(os.path.realpath(path))).is_relative_to(self._root):
                return Member(label, obstacle=outside)
            if not path.is_file():
                return Member(label, obstacle=_NOT_SAVED)
            # Frames and style sheets may name each other in a circle.
            if kind != "picture" and path in self._read:
                return None
            self._read.add(path)
            allowance.spend(path.stat().st_size, files=0)
            data = read_bytes(path, members.LARGEST_FILE)
        except (ValueError, OSError):
            return Member(label, obstacle="its name is not valid")
        except StorageError as error:
            return Member(label, obstacle=Failure.of(error).cause)
        return Member(label, data, loose=Loose(path.name, data))


class Web(Archive):
    """The site of a page that was fetched. Only pictures are asked of it."""

    def __init__(self, page: Reply) -> None:
        super().__init__()
        self._page, self._count, self._seconds = page, 0, 0.0

    def address_of(self, reference: str, page: pages.Page, within: str) -> str:
        with contextlib.suppress(ValueError):
            reference = urljoin(urljoin(self._page.address, page.base), reference)
        return fetching.without_password(reference)

    def is_out_of_reach(self, address: str) -> bool:
        return False

    def get(self, address: str, kind: Kind, allowance: Allowance) -> Member | None:
        label, start = address[:LONGEST_LABEL], time.monotonic()
        if kind != "picture":
            allowance.spend(0)
            reason = "only a page's pictures are fetched, so save the whole page and check that"
            return Member(label, obstacle=reason)
        if self._count == MOST_FETCHED or self._seconds > PAGE_SECONDS:
            raise TooMuchError(
                f"fetching stops at {MOST_FETCHED} pictures or {PAGE_SECONDS:.0f} seconds"
            )
        try:
            data = fetching.fetch(address, named_by=self._page).data
        except NetworkError as error:
            return Member(label, obstacle=Failure.of(error).cause)
        finally:
            self._count, self._seconds = self._count + 1, self._seconds + time.monotonic() - start
        allowance.spend(len(data))
        return Member(label, data, loose=Loose(name_in(address), data, address))


@dataclass(frozen=True)
class _Text:
    """A page or a style sheet that is yet to be read, `depth` texts below the first."""

    member: Member
    kind: Kind
    address: str = ""
    depth: int = 0


def files_of(
    data: bytes, kind: Kind, site: Archive, allowance: Allowance, charset: str | None = None
) -> Iterator[Member]:
    """Yield the files that a page or a style sheet shows, itself or by its frames and imports."""
    pending, seen = deque([_Text(Member("", data), kind)]), set[str]()
    while pending:
        text = pending.popleft()
        if text.depth > members.DEEPEST_FRAME:
            reason = f"it lies deeper than the limit of {members.DEEPEST_FRAME} frames"
            yield Member(text.member.label, obstacle=reason)
            continue
        for member, stated, address in _named_by(text, site, allowance, seen, charset):
            own = members.kind_of(member.data[: members.SNIFFED], member.label) or stated
            if member.obstacle or own not in ("page", "style") or _is_fetched(member):
                if not unopened.is_font(member.data):
                    yield member
            elif len(member.data) > members.LARGEST_PAGE:
                yield Member(member.label, obstacle=members.too_large(members.LARGEST_PAGE))
            else:
                pending.append(
                    _Text(
                        _named_as(own, member, address != text.address),
                        own,
                        address,
                        text.depth + 1,
                    )
                )


def name_in(address: str) -> str:
    return PurePosixPath(unquote(urlsplit(address).path)).name[:100] or "page.html"


def _named_by(
    text: _Text, site: Archive, allowance: Allowance, seen: set[str], charset: str | None
) -> Iterator[tuple[Member, Kind, str]]:
    """Yield each file that a text names, with the kind that it expects and the file's address."""
    own, unfetched = text.member, 0
    page = pages.parsed(own.data, charset) if text.kind == "page" else pages.of_sheet(own.data)
    for obstacle in page.obstacles:
        yield Member(own.label, obstacle=obstacle), "picture", ""
    linked: list[tuple[str, Kind]] = []
    for label, reference, kind in page.labelled():
        if (content := pages.embedded(reference)) is None:
            linked.append((site.address_of(reference, page, text.address), kind))
        else:
            allowance.spend(len(content))
            inner = Member(members.within(own.label, label), content, loose=own.loose)
            yield inner, kind, text.address
    for address, kind in linked:
        if address in seen:
            continue
        seen.add(address)
        if not site.is_out_of_reach(address):
            if member := site.get(address, kind, allowance):
                yield member, kind, address
        elif kind == "picture":
            unfetched += 1
        else:
            allowance.spend(0)
            reason = f"it is on the web, and {_NO_REQUEST}"
            yield Member(address[:LONGEST_LABEL], obstacle=reason), kind, address
    if unfetched:
        reason = f"it links to pictures on the web ({unfetched:,}), and {_NO_REQUEST}"
        yield Member(own.label, obstacle=reason), "picture", ""


def _named_as(kind: Kind, member: Member, is_loose_itself: bool) -> Member:
    """Give a loose text a name that tells its kind, so that it can be opened again by itself."""
    if not (loose := member.loose) or not is_loose_itself:
        return member
    if members.kind_of(loose.data[: members.SNIFFED], loose.name) == kind:
        return member
    suffix = ".css" if kind == "style" else ".html"
    return replace(member, loose=replace(loose, name=loose.name + suffix))


def _is_fetched(member: Member) -> bool:
    """Tell a file from the web. It is opened apart from its site, so it causes no request."""
    return bool(member.loose and member.loose.address)


def _is_absolute(reference: str) -> bool:
    return reference.startswith("/") or ":" in reference.partition("/")[0]


def _last_step(address: str) -> str:
    return unquote(address.partition("#")[0].partition("?")[0]).rpartition("/")[2]
