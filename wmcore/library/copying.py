"""Making recorded copies. A record is committed before its file takes its final name."""

import hashlib
import json
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from wmcore import marks, pictures
from wmcore.base import PathLike, SettingsError, StorageError, require_writable, sha256_of
from wmcore.library import database, queries, reduction
from wmcore.library.records import Copy, now, storable
from wmcore.library.reduction import Reduction
from wmcore.marks import Marked, Master, Saved, Settings, Source
from wmcore.pictures import Picture


class Original:
    """One file, decoded and masked once for all the copies that are made of it."""

    def __init__(
        self,
        library: Path,
        source: PathLike | Picture,
        key: str,
        settings: Settings,
        max_megapixels: float,
    ) -> None:
        """`key` names one of the library's keys. A picture in memory needs no file."""
        self._library, self._key_name, self._settings = library, key, settings
        self._picture = source if isinstance(source, Picture) else None
        self._file = Source(source, settings, max_megapixels)
        self._name = (
            "Pasted picture" if isinstance(source, Picture) else storable(Path(source).name)
        )
        self._master: tuple[Picture, Master, bytes] | None = None
        with database.opened(library) as rows:
            queries.key_text(rows, key)
            self._key = queries.secrets(rows)[key]

    @cached_property
    def sha256(self) -> str:
        if self._picture:
            return hashlib.sha256(self._picture.pixels.data).hexdigest()
        return sha256_of(self._file.path)

    def target(self, output: PathLike) -> Path:
        return self._file.target(output)

    def recorded(self, output: Path, recipient: str | None) -> Copy | None:
        """The record of the file at `output`, if that is this original's copy for the recipient."""
        with database.opened(self._library) as rows:
            wanted = (sha256_of(output), self.sha256, recipient)
            found = queries.copies(
                rows, "sha256 = ? AND original_sha256 = ? AND recipient IS ?", wanted
            )
        return found[0] if found else None

    def copy(
        self,
        output: PathLike,
        *,
        to: str | None = None,
        note: str = "",
        message: str | None = None,
        id: str | None = None,
        overwrite: bool = False,
        quality: int | None = None,
    ) -> tuple[Copy, Saved]:
        require_text(to, note)
        pictures.require_quality(quality)
        payload = marks.checked_payload(self._settings, message, id)
        require_writable(target := self.target(output), overwrite=overwrite)
        place, settings = storable(str(target.absolute())), json.dumps(self._settings.to_dict())
        # The same copy made again, as after an interruption, has the same id and so the same
        # record.
        facts = json.dumps([self.sha256, to, note, message, payload.id, settings, quality, place])
        own = self._key.stream(f"copy/{facts}", 16).hex()
        shown: dict[bytes, Reduction | None] = {}
        result = self._file.encoded(target, partial(self._mark, shown, own, message, id), quality)
        copy = Copy(
            id=own,
            recipient=to,
            note=note,
            made=now(),
            key=self._key_name,
            message=None if message is None else payload.message,
            original=self._name,
            original_sha256=self.sha256,
            output=place,
            sha256=hashlib.sha256(result.data).hexdigest(),
        )
        record = partial(self._record, copy, shown, payload.id, settings)
        saved = self._file.write(result, overwrite=overwrite, before_naming=record)
        with database.opened(self._library) as rows:
            made = [each.made for each in queries.copies(rows, "copies.id = ?", (own,))]
        return replace(copy, made=made[0]) if made else copy, saved

    def _mark(
        self,
        shown: dict[bytes, Reduction | None],
        copy: str,
        message: str | None,
        id: str | None,
        picture: Picture,
    ) -> Marked:
        """Adds to `shown` each picture's digest, with its reduction if the library lacks it."""
        if self._master is None or self._master[0] is not picture:
            master = Master(picture, self._key, self._settings)
            self._master = picture, master, reduction.digest_of(master.picture.size, master.plane)
        _, master, digest = self._master
        marked = master.copy(copy, message=message, id=id)
        with database.opened(self._library) as rows:
            is_known = queries.picture_with(rows, digest) is not None
        if digest not in shown:
            shown[digest] = None if is_known else reduction.reduced(master.picture, master.plane)
        return marked

    def _record(
        self,
        copy: Copy,
        shown: dict[bytes, Reduction | None],
        carried_id: str | None,
        settings: str,
    ) -> None:
        with database.opened(self._library, write=True) as rows:
            numbers = []
            for digest, reduced in shown.items():
                if (number := queries.picture_with(rows, digest)) is None:
                    if reduced is None:
                        raise StorageError(
                            f"Did not write {copy.output}: its picture was just forgotten."
                        )
                    number = queries.add_picture(rows, self._name, reduced)
                numbers.append(number)
            queries.add_copy(rows, copy, numbers, carried_id, settings)


def require_text(recipient: str | None, note: str) -> None:
    if not isinstance(recipient, str | None) or not isinstance(note, str):
        raise SettingsError("A recipient's name and a note must be text.")
    if recipient is not None and not recipient.strip():
        raise SettingsError("A recipient's name is empty.")
    if storable(text := f"{recipient}{note}") != text:
        raise SettingsError(
            "The recipient's name or the note contains bytes that are not valid text."
        )
