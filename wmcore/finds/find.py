"""A document or an address, opened down to the picture files in it."""

import contextlib
import hashlib
import io
import os
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath
from typing import BinaryIO
from urllib.parse import unquote, urljoin, urlsplit

from wmcore.base import (
    Failure,
    PathLike,
    StorageError,
    cause_of,
    open_to_read,
    read_bytes,
    sha256_of,
)
from wmcore.finds import archives, fetching, mail, members, pages
from wmcore.finds.fetching import NetworkError, Reply
from wmcore.finds.members import Allowance, Kind, Loose, Member, TooMuchError

# The limits are stated in docs/reference/tracing.md.
MOST_FETCHED, PAGE_SECONDS = 500, 300.0
_WITHIN = " > "
_LONGEST_LABEL = 300


class Find:
    """A file, or an address that is fetched now. A file in memory is given as `Loose`.

    What was fetched is kept as `data`, with its `address` and the time at which it was `fetched`.
    """

    def __init__(self, source: PathLike | Loose) -> None:
        self._path: Path | None = None
        self._reply: Reply | None = None
        self.data: bytes | None = None
        self.address = self.fetched = self.advice = ""
        if isinstance(source, Loose):
            self.name, self.data = source.name, source.data
        elif fetching.is_address(source):
            self._reply = fetching.fetch(str(source))
            self.address, self.data = fetching.without_password(str(source)), self._reply.data
            self.fetched = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
            self.name = _name_in(self._reply.address)
        else:
            self._path, self.name = Path(source), Path(source).name
        self.title = self.address or str(self._path or self.name)

    @property
    def sha256(self) -> str:
        return sha256_of(self._path) if self._path else hashlib.sha256(self.data or b"").hexdigest()

    def __iter__(self) -> Iterator[Member]:
        """Yield each picture file, or the obstacle to it.

        A find that is itself a picture has one member, without a label.
        """
        try:
            with open_to_read(self._path) if self._path else io.BytesIO(self.data or b"") as file:
                allowance = Allowance(file.seek(0, os.SEEK_END))
                file.seek(0)
                kind = members.kind_of(file.read(members.SNIFFED), self.name)
                kind = kind or ("page" if self._reply and "html" in self._reply.type else "picture")
                labels = Counter[str]()
                for each in self._opened(file, kind, allowance, 0, set()):
                    # A zip may have two files of one name.
                    if each.label:
                        labels[each.label] += 1
                    count = labels[each.label]
                    yield replace(each, label=f"{each.label} ({count})") if count > 1 else each
        except TooMuchError as error:
            yield Member("the rest", obstacle=str(error))
        except OSError as error:
            raise StorageError(Failure(cause_of(error), "Cannot read", self.title)) from None

    def _opened(
        self, file: BinaryIO, kind: Kind, allowance: Allowance, depth: int, held: set[str] | None
    ) -> Iterator[Member]:
        """Yield the members of one file of a known kind.

        `held` are the addresses that the archive around a page has. None stands for all.
        """
        file.seek(0)
        if kind == "zip":
            yield from self._each(archives.files_in(file, allowance), allowance, depth, set())
            return
        limit = members.LARGEST_PAGE if kind == "page" else members.LARGEST_FILE
        if len(data := file.read(limit + 1)) > limit:
            yield Member("", obstacle=members.too_large(limit))
        elif kind == "picture":
            yield Member("", data)
        elif kind == "mail":
            files, addresses = mail.files_in(data, allowance)
            yield from self._each(iter(files), allowance, depth, addresses)
        else:
            yield from self._each(
                self._of_page(data, allowance, depth, held), allowance, depth, None
            )

    def _each(
        self, files: Iterator[Member], allowance: Allowance, depth: int, held: set[str] | None
    ) -> Iterator[Member]:
        for outer in files:
            kind = members.kind_of(outer.data[: members.SNIFFED], outer.label)
            if outer.obstacle or kind in ("picture", None):
                yield outer
            elif depth + 1 == members.DEEPEST:
                yield Member(
                    outer.label,
                    obstacle=f"it lies deeper than the limit of {members.DEEPEST} documents",
                )
            elif kind:
                for inner in self._opened(io.BytesIO(outer.data), kind, allowance, depth + 1, held):
                    label = _WITHIN.join(filter(None, (outer.label, inner.label)))
                    yield replace(inner, label=label, loose=outer.loose)

    def _of_page(
        self, data: bytes, allowance: Allowance, depth: int, held: set[str] | None
    ) -> Iterator[Member]:
        reply = self._reply if depth == 0 else None
        page, linked, unfetched = pages.parsed(data, reply.charset if reply else None), [], 0
        yield from (Member("", obstacle=each) for each in page.obstacles)
        for number, reference in enumerate(page.references, 1):
            if (content := pages.embedded(reference)) is not None:
                allowance.spend(len(content))
                yield Member(f"embedded picture {number}", content)
            elif reply:
                linked.append(reference)
            elif fetching.is_address(reference) or reference.startswith("//"):
                if held is not None and reference not in held:
                    unfetched += 1
            elif depth == 0 and self._path:
                yield self._beside(reference, self._path.parent, allowance)
        if unfetched:
            reason = (
                f"it links to pictures on the web ({unfetched:,}), and a saved file causes no "
                "request"
            )
            yield Member("", obstacle=reason)
        if reply:
            self.advice = f"it may need scripts or a login, {fetching.SCREENSHOT}"
            yield from _fetched(linked, page.base, reply, allowance)

    def _beside(self, reference: str, folder: Path, allowance: Allowance) -> Member:
        """Read a saved page's picture, if it lies within the page's own folder."""
        label, outside = reference[:_LONGEST_LABEL], "it lies outside the page's own folder"
        try:
            parts, root = urlsplit(reference), Path(os.path.realpath(folder))
            relative = unquote(parts.path).replace("\\", "/")
            # The name is judged first, since merely looking at a network path is a request.
            path = Path(os.path.normpath(root / relative))
            if parts.scheme or not path.is_relative_to(root):
                allowance.spend(0)
                return Member(label, obstacle=outside)
            if not (path := Path(os.path.realpath(path))).is_relative_to(root):
                return Member(label, obstacle=outside)
            if not path.is_file():
                allowance.spend(0)
                return Member(label, obstacle="it was not saved with the page")
            allowance.spend(path.stat().st_size)
            data = read_bytes(path, members.LARGEST_FILE)
        except (ValueError, OSError):
            return Member(label, obstacle="its name is not valid")
        except StorageError as error:
            return Member(label, obstacle=Failure.of(error).cause)
        return Member(label, data, loose=Loose(path.name, data))


def _fetched(
    references: list[str], base: str, page: Reply, allowance: Allowance
) -> Iterator[Member]:
    addresses, seconds = dict[str, None](), 0.0
    for reference in references:
        with contextlib.suppress(ValueError):
            addresses[
                fetching.without_password(urljoin(urljoin(page.address, base), reference))
            ] = None
    for count, address in enumerate(addresses):
        if count == MOST_FETCHED or seconds > PAGE_SECONDS:
            raise TooMuchError(
                f"fetching stops at {MOST_FETCHED} pictures or {PAGE_SECONDS:.0f} seconds"
            )
        label, start = address[:_LONGEST_LABEL], time.monotonic()
        try:
            data = fetching.fetch(address, named_by=page).data
            allowance.spend(len(data))
            member = Member(label, data, loose=Loose(_name_in(address), data, address))
        except NetworkError as error:
            member = Member(label, obstacle=Failure.of(error).cause)
        seconds += time.monotonic() - start
        yield member


def _name_in(address: str) -> str:
    return PurePosixPath(unquote(urlsplit(address).path)).name[:100] or "page.html"
