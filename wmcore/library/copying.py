"""Handing out a recorded copy. Python, the command line and the window all come through here.

Every check is made before the work. The record is committed after the file is safely on the disk,
and before that takes its final name, so no copy ever exists without its record.
"""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from sqlite3 import Connection

from wmcore import marks, pictures
from wmcore.base import (
    Failure,
    PathLike,
    SettingsError,
    StorageError,
    reachable,
    require_writable,
    sha256_of,
)
from wmcore.files import Saved, Signing, SourceFile, resuming
from wmcore.library.matching import index, keypoints, reduction
from wmcore.library.records import Copy, now, storable
from wmcore.library.store import database, descent, postings, queries, ties, tombstones
from wmcore.library.store.portable import Rows
from wmcore.library.store.queries import ReducedOriginal
from wmcore.library.tracing import Lineage, Shelf, ancestors_in
from wmcore.marks import Marked, Master, Settings, fingerprint
from wmcore.pictures import MAX_MEGAPIXELS, Picture


@dataclass(frozen=True)
class _News:
    """What the library lacks of a picture. `reduced` is None if it has the picture itself."""

    reduced: tuple[ReducedOriginal, bytes] | None
    ancestors: set[str]
    is_examined: bool


@dataclass(frozen=True)
class _Prepared:
    """A picture that is ready for any copy, with its digest and its reduced original's file."""

    picture: Picture
    master: Master
    digest: bytes
    plane: bytes


@dataclass(frozen=True)
class _Part:
    """One picture of a copy. A fingerprint of format 3 is tied to the file `plane`."""

    news: _News
    plane: bytes


# The pictures of one copy, by their digests.
_Shown = dict[bytes, _Part]


@dataclass(frozen=True, kw_only=True)
class Order:
    """One copy that is wanted. The fields are the arguments of `Library.hand_out`.

    A picture in memory may stand in for the `source`. With `resume`, an output that is already this
    source's copy for the recipient, made in this very way, is left as it is.
    The copies of a batch share a `job`.
    """

    source: PathLike | Picture
    output: PathLike
    to: str | None = None
    note: str = ""
    key_name: str | None = None
    message: str | None = None
    id: str | None = None
    settings: Settings = field(default_factory=Settings)
    overwrite: bool = False
    resume: bool = False
    job: str = ""
    sign: PathLike | Signing | None = None
    quality: int | None = None
    max_megapixels: float = MAX_MEGAPIXELS


class Copier:
    """It keeps the latest source decoded and masked, so that further recipients cost little."""

    def __init__(self, library: Path, *, prepare: Callable[[], object] | None = None) -> None:
        """`prepare` is called before each new source. A batch does that once, beforehand."""
        self.library = library
        self._latest: tuple[object, _Original] | None = None
        self._prepare = prepare

    def hand_out(self, order: Order) -> tuple[Copy, Saved | None]:
        """The record, and the file unless it was there already."""
        require_text(order.to, order.note)
        pictures.require_quality(order.quality)
        marks.checked_payload(order.settings, order.message, order.id)
        database.require_other(self.library, order.output)
        original = self._original(order)
        target = original.file.target(order.output)
        may_exist = order.resume and reachable(target).is_file()
        if may_exist:
            copy, difference = original.record_of(target, order)
            if copy:
                return copy, None
            if not order.overwrite:
                raise resuming.taken(target, difference)
        require_writable(target, overwrite=order.overwrite)
        return original.copy(order, target)

    def _original(self, order: Order) -> "_Original":
        identity: object = order.source
        if not isinstance(order.source, Picture):
            pictures.read_header(order.source, order.max_megapixels)
            status = reachable(order.source).stat()
            identity = (str(order.source), status.st_size, status.st_mtime_ns)
        facts = (identity, order.key_name, order.settings, order.max_megapixels, order.sign)
        if (latest := self._latest) is None or latest[0] != facts:
            # The old one goes first, so that two are never in memory.
            self._latest = latest = None
            if self._prepare:
                self._prepare()
            self._latest = latest = facts, _Original(self.library, order)
        return latest[1]


class _Original:
    """One source, with one key and one set of settings."""

    def __init__(self, library: Path, order: Order) -> None:
        source = order.source
        self._library, self._settings = library, order.settings
        self._picture = source if isinstance(source, Picture) else None
        self.file = SourceFile(source, order.settings, order.max_megapixels, order.sign)
        self._name = "Pasted picture" if self._picture else storable(Path(self.file.path).name)
        self._prepared: _Prepared | None = None
        self._examined: set[bytes] = set()
        with database.opened(library) as rows:
            self._key_name, self._key = queries.key_named(rows, order.key_name)

    @cached_property
    def _sha256(self) -> str:
        if self._picture:
            return hashlib.sha256(self._picture.pixels.data).hexdigest()
        return sha256_of(self.file.path)

    @cached_property
    def _choices(self) -> dict[str, object]:
        return self.file.choices

    def record_of(self, output: Path, order: Order) -> tuple[Copy | None, str]:
        """The record of the file at `output` if that is what is ordered, or else how it differs."""
        payload = marks.checked_payload(self._settings, order.message, order.id)
        message = None if order.message is None else payload.message
        wanted = self._choices | {"key": self._key_name, "message": message, "id": payload.id}
        difference = "it is no recorded copy of this picture"
        with database.opened(self._library) as rows:
            for copy in queries.copies_with_hash(rows, sha256_of(output)):
                record = Rows(rows).record(copy.id)
                if record and copy.original_sha256 == self._sha256:
                    made = {"key": copy.key, "message": copy.message, "id": record.carried_id}
                    difference = resuming.between_choices(
                        json.loads(record.settings) | made, wanted
                    )
                    difference = (
                        difference if copy.recipient == order.to else "it is another recipient's"
                    )
                    if not difference:
                        return copy, ""
        return None, difference

    def copy(self, order: Order, target: Path) -> tuple[Copy, Saved]:
        payload = marks.checked_payload(self._settings, order.message, order.id)
        place, settings = storable(str(target.absolute())), json.dumps(self._choices)
        # The same copy made again, as after an interruption, has the same id and so the same
        # record.
        carried = (order.message, payload.id)
        facts = [self._sha256, order.to, order.note, *carried, settings, order.quality, place]
        own, format = self._id_and_format(facts, order.to)
        shown: _Shown = {}
        result = self.file.encoded(
            target, partial(self._mark, shown, own, format, order), order.quality
        )
        copy = Copy(
            id=own,
            recipient=order.to,
            note=order.note,
            made=now(),
            key=self._key_name,
            message=None if order.message is None else payload.message,
            original=self._name,
            original_sha256=self._sha256,
            output=place,
            sha256=hashlib.sha256(result.data).hexdigest(),
        )
        record = partial(self._record, copy, format, shown, payload.id, settings, order.job)
        saved = self.file.write(result, overwrite=order.overwrite, before_naming=record)
        with database.opened(self._library) as rows:
            stored = queries.copy_with_id(rows, own)
        return replace(copy, made=stored.made, remade=stored.remade) if stored else copy, saved

    def _id_and_format(self, facts: Sequence[object], recipient: str | None) -> tuple[str, int]:
        """Choose the copy's id, and its fingerprint's format.

        A copy that is made again keeps both. A new one never gets the id that an earlier release
        would have given it, since a backup may hold that record, with its other fingerprint.
        """
        with database.opened(self._library) as rows:
            for start in (facts, [*facts, fingerprint.TIED_FORMAT]):
                id, is_known = self._id_from(rows, start, recipient)
                if is_known:
                    return id, queries.fingerprint_format(rows, id)
        return id, fingerprint.TIED_FORMAT

    def _id_from(
        self, rows: Connection, facts: Sequence[object], recipient: str | None
    ) -> tuple[str, bool]:
        """Give an id, and whether it has a record. Skip those that were renamed or forgotten."""
        while True:
            id = self._key.stream(f"copy/{json.dumps(facts)}", 16).hex()
            known = queries.copy_with_id(rows, id)
            is_free = known is None and not tombstones.of(rows, id)
            if is_free or (known and known.recipient == recipient):
                return id, known is not None
            facts = [*facts, "again"]

    def _prepare(self, picture: Picture) -> _Prepared:
        if self._prepared is None or self._prepared.picture is not picture:
            master = Master(picture, self._key, self._settings)
            digest = reduction.digest_of(master.picture.size, master.plane)
            with database.opened(self._library) as rows:
                number = queries.picture_with(rows, digest)
                stored = None if number is None else queries.reduced_original(rows, number)
            plane = stored.plane if stored else reduction.packed(master.plane)
            self._prepared = _Prepared(picture, master, digest, plane)
        return self._prepared

    def _mark(
        self, shown: _Shown, copy: str, format: int, order: Order, picture: Picture
    ) -> Marked:
        prepared, tie = self._prepare(picture), None
        master, digest = prepared.master, prepared.digest
        if format >= fingerprint.TIED_FORMAT:
            tie = fingerprint.Tie(order.to, master.picture.size, ties.hash_of(prepared.plane))
        signs = ties.Fingerprint(copy, format, tie).signs(self._key)
        marked = master.copy(copy, signs, message=order.message, id=order.id)
        lineage = Lineage(Shelf(self._library))
        if digest not in shown:
            shown[digest] = _Part(self._news(prepared, marked), prepared.plane)
        if not (parents := lineage.parents_among(shown[digest].news.ancestors)):
            return marked
        # All that a robust mark warns of is an earlier one, of which this says more.
        others = () if self._settings.scheme == marks.ROBUST else marked.warnings
        return replace(marked, warnings=(*others, *map(_about_parent, parents)))

    def _news(self, prepared: _Prepared, marked: Marked) -> _News:
        master, digest = prepared.master, prepared.digest
        with database.opened(self._library) as rows:
            number = queries.picture_with(rows, digest)
            if number is not None and (
                digest in self._examined or descent.is_examined(rows, number)
            ):
                return _News(None, descent.ancestors_of(rows, number), is_examined=False)
        self._examined.add(digest)
        found = keypoints.keypoints_of(master.plane, index.INDEXED_KEYPOINTS)
        # Only a robust mark carries a copy's id.
        earlier = marked.earlier if self._settings.scheme == marks.ROBUST else None
        carried = earlier.id if earlier else None
        ancestors, is_complete = ancestors_in(
            Shelf(self._library), master.plane, found, number, master.picture, self._sha256, carried
        )
        if number is not None:
            return _News(None, ancestors, is_complete)
        preview, plane = reduction.preview_of(master.picture), prepared.plane
        original = ReducedOriginal(self._name, master.picture.size, preview, plane)
        return _News(
            (original, postings.packed(index.entries(master.plane, found))), ancestors, is_complete
        )

    def _record(
        self,
        copy: Copy,
        format: int,
        shown: _Shown,
        carried_id: str | None,
        settings: str,
        job: str,
    ) -> None:
        with database.opened(self._library, write=True) as rows:
            numbers = []
            for digest, part in shown.items():
                news = part.news
                if (number := queries.picture_with(rows, digest)) is None:
                    if news.reduced is None:
                        cause = "its picture was just forgotten"
                        raise StorageError(Failure(cause, "Did not write", copy.output))
                    number = queries.add_picture(rows, digest, news.reduced[0])
                    postings.add(rows, {number: news.reduced[1]})
                descent.add_ancestors(rows, number, news.ancestors, examined=news.is_examined)
                numbers.append(number)
            is_new = queries.copy_with_id(rows, copy.id) is None
            queries.add_copy(rows, copy, numbers, carried_id, settings)
            if is_new:
                queries.put_details(rows, copy.id, format, job)
            if format >= fingerprint.TIED_FORMAT:
                for number, part in zip(numbers, shown.values(), strict=True):
                    ties.keep_plane(rows, number, part.plane)
                    ties.add(rows, copy.id, number, copy.recipient, ties.hash_of(part.plane))


def _about_parent(copy: Copy) -> str:
    whose = f"made for {copy.recipient}" if copy.recipient else "recorded"
    return (
        f"The picture comes from the copy that was {whose} on {copy.made[:10]}. That copy's "
        "fingerprint stays in it, and the library notes that it was passed on."
    )


def require_text(recipient: str | None, note: str) -> None:
    if not isinstance(recipient, str | None) or not isinstance(note, str):
        raise SettingsError("A recipient's name and a note must be text.")
    if recipient is not None and not recipient.strip():
        raise SettingsError("A recipient's name is empty.")
    if storable(text := f"{recipient}{note}") != text:
        raise SettingsError(
            "The recipient's name or the note contains bytes that are not valid text."
        )
