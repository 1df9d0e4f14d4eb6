"""The plan for marking: which file goes where, with which message, and for whom."""

import contextlib
import hashlib
import os
import tempfile
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wmcore import base, files, finds, marks, pictures
from wmcore.base import Failure, PathLike, SettingsError, StorageError
from wmcore.files import Signing, inputs
from wmcore.marks import Key, Settings
from wmcore.pictures import MAX_MEGAPIXELS, SUFFIXES, require_limit
from wmstudio.batch import earlier_output, messages
from wmstudio.batch.library_tasks import Copying
from wmstudio.batch.plan import Plan
from wmstudio.batch.tasks import Marking, Outcome, Task

if TYPE_CHECKING:
    from wmcore.library import Library


@dataclass(frozen=True)
class Recording:
    """Copies that go into a library: one for each recipient, or else one for nobody."""

    library: "Library"
    recipients: Sequence[str] = ()
    note: str = ""
    key_name: str | None = None

    def job_in(self, output: PathLike) -> str:
        """Return the job's id.

        A batch that is run again on the same day, as after an interruption, is the same job.
        """
        facts = (str(Path(output).absolute()), self.note, sorted(self.recipients), date.today())
        return hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]

    def require_texts(self) -> None:
        """Refuse a name or a note that the library cannot keep."""
        from wmcore.library import require_text

        for recipient in [*self.recipients, None]:
            require_text(recipient, self.note)

    def folders_in(self, parent: Path) -> dict[str, Path]:
        from wmstudio.batch.folders import folders_for

        return folders_for(dict.fromkeys(self.recipients), parent, self.library)

    def lookalikes(self) -> dict[str, str]:
        """Return each new name that is all but a known one, with that one."""
        from wmcore.library import lookups

        known = self.library.clients() if self.recipients and self.library.path.exists() else []
        return lookups.lookalikes(self.recipients, (each.name for each in known))


def plan_marking(
    names: Iterable[PathLike],
    output: PathLike,
    key: str | Key | None,
    *,
    message: str | None = None,
    id: str | None = None,
    template: str | None = None,
    count_from: int = 1,
    settings: Settings | None = None,
    overwrite: bool = False,
    resume: bool = False,
    quality: int | None = None,
    max_megapixels: float = MAX_MEGAPIXELS,
    recording: Recording | None = None,
    sign: Path | Signing | None = None,
) -> Plan:
    """Plan the marking of files and folders.

    `output` is a file for one picture, or a folder in which the inputs are mirrored. `template`
    makes each file's message from {name} and the counter {n}. With `resume`, an output that is just
    what would be made is skipped. With a `recording`, a key is kept in the library, and without one
    the library's own is used.
    """
    settings, names = settings or Settings(), inputs.expanded(names)
    if any(map(finds.is_address, names)):
        raise SettingsError("Only files can be marked, so save the picture at that address first.")
    if template is not None:
        if message is not None or id is not None:
            raise SettingsError("Give a message, an id or a message template, but only one.")
        messages.require_template(template)
    shortest = message if template is None else messages.message_for(template, Path(), 0)
    marks.checked_payload(settings, shortest, id)
    pictures.require_quality(quality)
    require_limit(max_megapixels)
    if sign is not None:
        files.Signer(sign)
    recipients = list(dict.fromkeys(recording.recipients)) if recording else []
    if recording:
        recording.require_texts()
    folder = _output_folder(names, output, several=bool(recipients))
    if folder is None:
        files.require_format(output, settings)
    listing = inputs.find(names, avoid=folder)
    make, secret = _maker(key, recording, output)
    look = partial(files.detect_file, key=secret, settings=settings, quick=True)
    library = recording.library if recording else None
    earlier = earlier_output.among(listing.found, library, lambda path: look(path).detected)
    listing.found = [each for each in listing.found if each.path not in earlier]
    places: Mapping[Any, Path | None] = {None: folder}
    if recording and folder and recipients:
        places = recording.folders_in(folder)
    claims = _Claims(
        [*(each.path for each in listing.found), *([recording.library.path] if recording else [])]
    )
    named = zip(listing.found, _names_of_copies(listing.found, settings.format), strict=True)
    steps: list[Task | Outcome] = []
    for number, ((each, name), (recipient, place)) in enumerate(
        product(named, places.items()), count_from
    ):
        target = place / name if place else _single_target(each.path, Path(output))
        task = make(
            input=each.path,
            settings=settings,
            max_megapixels=max_megapixels,
            output=target,
            message=message
            if template is None
            else messages.message_for(template, each.path, number),
            id=id,
            overwrite=overwrite,
            resume=resume,
            quality=quality,
            sign=sign,
            **({"recipient": recipient} if recording else {}),
        )
        if each.failure:
            steps.append(
                Outcome(input=each.path, output=target, failure=each.failure, recipient=recipient)
            )
        else:
            obstacle = claims.obstacle(each.path, target)
            steps.append(task.failed(Failure(obstacle)) if obstacle else task)
    too_long = [step.input for step in steps if template is not None and _is_too_long(step)]
    return Plan(
        tuple(steps), tuple(listing.ignored), tuple(dict.fromkeys(too_long)), tuple(sorted(earlier))
    )


def _is_too_long(step: Task | Outcome) -> bool:
    try:
        if isinstance(step, Marking):
            marks.checked_payload(step.settings, step.message, None)
    except SettingsError:
        return True
    return False


def _maker(
    key: str | Key | None, recording: Recording | None, output: PathLike
) -> tuple[Callable[..., Marking], Key]:
    if recording is None:
        stretched = Key.of(key or "")
        return partial(Marking, key=stretched), stretched
    library, name = recording.library, recording.key_name
    if isinstance(key, str):
        name = library.add_key(key, name="Given key")
    library.prepare()
    name = library.keys()[0].name if name is None else name
    stretched = Key.of(library.key(name))
    make = partial(
        Copying,
        key=stretched,
        library=library.path,
        key_name=name,
        note=recording.note,
        job=recording.job_in(output),
    )
    return make, stretched


def _names_of_copies(found: list[inputs.Input], format: str | None) -> list[Path]:
    """Name each input's copy.

    Where a new extension would give two files one name, the old one stays before it.
    """
    suffixes = [
        None if each.failure else files.suffix_for_copies(each.path, format) for each in found
    ]
    taken = {
        str(each.relative).casefold() for each, new in zip(found, suffixes, strict=True) if not new
    }
    names = []
    for each, suffix in zip(found, suffixes, strict=True):
        name = each.relative.with_suffix(suffix) if suffix else each.relative
        if suffix and str(name).casefold() in taken:
            name = each.relative.with_name(each.relative.name + suffix)
        taken.add(str(name).casefold())
        names.append(name)
    return names


def _single_target(source: Path, output: Path) -> Path:
    """Return the output for a single picture.

    An output that is named like a source which we only read gets another extension.
    """
    is_alike = source.suffix.lower() == output.suffix.lower()
    suffix = files.suffix_for_copies(source, None) if is_alike else None
    return output.with_suffix(suffix) if suffix else output


def _output_folder(names: list[PathLike], output: PathLike, *, several: bool) -> Path | None:
    """Return the folder for the copies, or None if the output is one file."""
    text, path = os.fspath(output), Path(output)
    if not text:
        raise SettingsError("The output's name is empty.")
    several = several or len(names) != 1 or inputs.is_folder(names[0])
    if not inputs.is_folder(path) and not text.endswith(("/", os.sep)):
        if not several and (path.suffix or os.path.lexists(path)):
            return None
        if path.suffix.lower() in SUFFIXES:
            raise SettingsError(
                f"Several pictures or recipients need a folder as their output, not {output}."
            )
    if os.path.lexists(path) and not inputs.is_folder(path):
        raise StorageError(f"Cannot write into {output}: it is not a folder.")
    if any(base.is_same_file(name, path) for name in names):
        raise StorageError(
            f"Cannot write into {output}: the originals are there, so choose another folder."
        )
    return path


class _Claims:
    """Sees to it that no output is an original, and that no two inputs share one."""

    def __init__(self, originals: Iterable[Path]) -> None:
        self._originals = set(map(inputs.identity, originals)) - {None}
        self._taken: dict[str, list[tuple[str, Path]]] = {}
        self._ignores_case = cache(_ignores_case)

    def obstacle(self, source: Path, target: Path) -> str | None:
        if inputs.identity(target) in self._originals:
            return f"Its output {target} is an original, so choose another name"
        real = str(target)
        with contextlib.suppress(OSError, ValueError):
            real = os.path.realpath(target)
        rivals = self._taken.setdefault(unicodedata.normalize("NFC", real).casefold(), [])
        for name, owner in rivals:
            if name == real or self._ignores_case(Path(real).parent):
                return f"Its output {target} is already that of {owner}"
        rivals.append((real, source))
        return None


def _ignores_case(folder: Path) -> bool:
    """Test whether a folder ignores letter case, as a memory card does even on Linux.

    In doubt, assume that it does.
    """
    existing = next(each for each in (folder, *folder.parents) if inputs.is_folder(each))
    try:
        with tempfile.NamedTemporaryFile(prefix=".wmstudio-", dir=existing) as probe:
            return (existing / Path(probe.name).name.upper()).exists()
    except OSError:
        return True
