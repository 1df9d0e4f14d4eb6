"""The library as its users see it."""

import contextlib
import os
from collections.abc import Iterable
from pathlib import Path

from wmcore import marks
from wmcore.base import PathLike, SettingsError, is_same_file
from wmcore.library.copying import Copier, Order
from wmcore.library.records import Copy, RecordedPicture, StoredKey, Trace, now, storable
from wmcore.library.store import database, queries
from wmcore.marks import Key, Saved, Settings, generate_key
from wmcore.pictures import MAX_MEGAPIXELS, PictureLike


class Library:
    """One file of keys, and of records of who got which copy. It holds no connection between calls,
    so threads and processes may share it.

    Without a path it is `WMSTUDIO_LIBRARY`, or else in the user's data folder. The file is made,
    with a key, by the first call that adds to it; until then the others raise `LibraryError`.
    """

    def __init__(self, path: PathLike | None = None) -> None:
        self.path = (database.default_path() if path is None else Path(path)).absolute()
        self._copier = Copier(self.path)

    def __repr__(self) -> str:
        return f"Library({str(self.path)!r})"

    def prepare(self) -> None:
        """Make the library, with a key, if there is none. Refuse one that cannot be added to."""
        database.prepare(self.path)

    def keys(self) -> list[StoredKey]:
        """The first is the one that is used unless another is named."""
        with database.opened(self.path) as rows:
            return queries.keys(rows)

    def key(self, name: str | None = None) -> str:
        """A key's secret text, for `wmcore.embed` and `wmcore.detect`."""
        with database.opened(self.path) as rows:
            return queries.key_text(rows, name)

    def add_key(self, key: str | None = None, *, name: str = "Key") -> str:
        """Keep a key, or generate one, and return its name. No key is ever replaced: one that is
        there already keeps its name, and a name that is taken gets a number."""
        text = generate_key() if key is None else key
        if not isinstance(name, str) or not name.strip():
            raise SettingsError("A key's name is empty.")
        stretched = Key.of(text)
        self.prepare()
        with database.opened(self.path, write=True) as rows:
            return queries.add_key(rows, text, stretched, storable(name.strip()), now())

    def hand_out(
        self,
        source: PathLike,
        output: PathLike,
        *,
        to: str | None = None,
        note: str = "",
        key_name: str | None = None,
        message: str | None = None,
        id: str | None = None,
        settings: Settings | None = None,
        overwrite: bool = False,
        quality: int | None = None,
        max_megapixels: float = MAX_MEGAPIXELS,
    ) -> tuple[Copy, Saved]:
        """Like `embed_file`, with a fingerprint and a record. Without `to`, the copy is for nobody
        in particular. Calls in a row for one source decode and mask it once."""
        order = Order(
            source=source,
            output=output,
            to=to,
            note=note,
            key_name=key_name,
            message=message,
            id=id,
            settings=marks.checked_settings(settings),
            overwrite=overwrite,
            quality=quality,
            max_megapixels=max_megapixels,
        )
        copy, saved = self._copier.hand_out(order)
        assert saved
        return copy, saved

    def trace(
        self,
        suspect: PathLike | PictureLike,
        *,
        p_false_alarm: float = 1e-6,
        quick: bool = False,
        max_megapixels: float = MAX_MEGAPIXELS,
        settings: Settings | None = None,
    ) -> Trace:
        """Which recorded pictures a file or a picture shows, where, and whose copies they are.

        `quick` spares the long search for a robust mark where no copy was found. If `settings` name
        one of the dissertation's schemes, the library's keys look for its mark too.
        """
        from wmcore.library import checking

        p_false_alarm = marks.P_FALSE_ALARM.check(p_false_alarm)
        settings = marks.checked_settings(settings)
        return checking.check(self.path, suspect, settings, p_false_alarm, quick, max_megapixels)

    def write_evidence(
        self,
        traces: Iterable[Trace],
        path: PathLike,
        *,
        overwrite: bool = False,
        about: str | None = None,
    ) -> None:
        """A PDF about each finding, for a client or a lawyer. It names only the traced copies.

        `about` keeps it to the findings that name this recipient, and every other name out of it.
        """
        from wmcore.library.report import evidence, selection

        database.require_other(self.path, path)
        chosen = selection.Selection(list(traces), about, self.recipients() if about else ())
        evidence.write(chosen, path, overwrite=overwrite)

    def pictures(self, search: str = "") -> list[RecordedPicture]:
        """The newest first. `search` is looked for in names, recipients, notes and copies' ids."""
        with database.opened(self.path) as rows:
            return queries.pictures(rows, search)

    def copies(self, picture: int | None = None) -> list[Copy]:
        """All, or those of one `RecordedPicture.id`, the oldest first."""
        with database.opened(self.path) as rows:
            return queries.copies(rows) if picture is None else queries.copies_of(rows, picture)

    def recipients(self) -> list[str]:
        """The name of everyone who has a copy."""
        with database.opened(self.path) as rows:
            return queries.recipients(rows)

    def _outputs_among(self, paths: Iterable[Path]) -> set[Path]:
        """Those at which a copy was written."""
        with database.opened(self.path) as rows:
            return set(map(Path, queries.outputs_among(rows, [storable(str(p)) for p in paths])))

    def _copies_with_hash(self, sha256: str) -> list[Copy]:
        with database.opened(self.path) as rows:
            return queries.copies_with_hash(rows, sha256)

    def thumbnail(self, picture: int) -> bytes:
        """A small JPEG, or nothing if there is no such picture."""
        with database.opened(self.path) as rows:
            return queries.preview(rows, picture)

    def backup(self, path: PathLike) -> None:
        """Copy the whole library, keys included, to a new file, which is itself a library."""
        database.require_sound(self.path, thorough=True)
        names = [key.name for key in self.keys()]
        database.copy_to(self.path, Path(path))
        # The backup stands even if the library is too locked or read-only to note it.
        with (
            contextlib.suppress(database.LibraryError),
            database.opened(self.path, write=True) as rows,
        ):
            queries.note_backed_up(rows, names)

    def merge(self, path: PathLike) -> tuple[int, int, int]:
        """Add what another library has and this lacks: so many keys, pictures and copies."""
        other = Path(path)
        database.require_sound(other, thorough=True)
        if is_same_file(other, self.path):
            return 0, 0, 0
        with database.opened(other) as theirs:
            if not os.path.lexists(self.path):
                # Restoring a backup must not put a new key before the old ones.
                database.create(self.path, lambda rows: queries.merge(rows, theirs))
                return len(self.keys()), len(self.pictures()), len(self.copies())
            database.require_sound(self.path, write=True)
            with database.opened(self.path, write=True) as rows:
                return queries.merge(rows, theirs)

    def forget(self, copies: Iterable[Copy]) -> None:
        """Remove these records, and the pictures of which no other copy is recorded, so that no
        byte of them stays in the file. They can then never be traced. Keys stay."""
        ids = [copy.id for copy in copies]
        database.require_sound(self.path, write=True)
        with database.opened(self.path, write=True) as rows:
            queries.remove_copies(rows, ids)
        database.compact(self.path)
