"""A document or an address, opened down to the picture files in it."""

import hashlib
import io
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO

from wmcore.base import Failure, PathLike, StorageError, cause_of, open_to_read, sha256_of
from wmcore.finds import archives, fetching, mail, members, sites, unopened, video, web_archives
from wmcore.finds.fetching import Reply
from wmcore.finds.members import Allowance, Kind, Loose, Member, TooMuchError

_END_OF_ZIP = b"PK\5\6"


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
            self.name = sites.name_in(self._reply.address)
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
                for each in self._opened(file, self.name, kind, allowance, 0, self._site(kind)):
                    # A zip may have two files of one name.
                    if each.label:
                        labels[each.label] += 1
                    count = labels[each.label]
                    yield replace(each, label=f"{each.label} ({count})") if count > 1 else each
        except TooMuchError as error:
            yield Member("the rest", obstacle=str(error))
        except OSError as error:
            raise StorageError(Failure(cause_of(error), "Cannot read", self.title)) from None

    def _site(self, kind: Kind) -> sites.Archive:
        if self._reply and kind == "page":
            self.advice = f"it may need scripts or a login, {fetching.SCREENSHOT}"
            return sites.Web(self._reply)
        return sites.Folder(self._path.parent) if self._path else sites.Archive()

    def _opened(
        self,
        file: BinaryIO,
        name: str,
        kind: Kind,
        allowance: Allowance,
        depth: int,
        site: sites.Archive,
    ) -> Iterator[Member]:
        """Yield the members of one file of a known kind. A page's own files lie in the `site`."""
        file.seek(0)
        limit = members.LARGEST_PAGE if kind in ("page", "style") else members.LARGEST_FILE
        if kind == "zip":
            files, names = archives.files_in(file, allowance)
            yield from self._each(files, allowance, depth, sites.Archive(names))
        elif kind == "video":
            yield from video.frames_in(file)
        elif kind == "unopened":
            yield Member("", obstacle=unopened.container(file.read(members.SNIFFED), name))
        elif len(data := file.read(limit + 1)) > limit:
            yield Member("", obstacle=members.too_large(limit))
        elif kind == "picture":
            yield Member("", data)
        elif kind in ("mail", "web archive"):
            parts, names = (mail if kind == "mail" else web_archives).files_in(data, allowance)
            yield from self._each(parts, allowance, depth, sites.Archive(names))
        else:
            charset = self._reply.charset if self._reply and not depth else None
            shown = sites.files_of(data, kind, site, allowance, charset)
            yield from self._each(shown, allowance, depth, sites.Archive())
            # A page may be a zip too, which its script unpacks.
            if _END_OF_ZIP in data:
                yield from self._opened(file, name, "zip", allowance, depth, site)

    def _each(
        self, files: Iterable[Member], allowance: Allowance, depth: int, site: sites.Archive
    ) -> Iterator[Member]:
        for outer in files:
            kind = outer.kind or members.kind_of(outer.data[: members.SNIFFED], outer.label)
            if outer.obstacle or kind is None or kind == "picture":
                yield outer
            elif depth + 1 == members.DEEPEST:
                yield Member(
                    outer.label,
                    obstacle=f"it lies deeper than the limit of {members.DEEPEST} documents",
                )
            else:
                file = io.BytesIO(outer.data)
                for inner in self._opened(file, outer.label, kind, allowance, depth + 1, site):
                    label = members.within(outer.label, inner.label)
                    yield replace(inner, label=label, loose=outer.loose)
