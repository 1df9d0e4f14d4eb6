"""The pictures inside a PDF. Only their streams are replaced, so text stays text."""

import contextlib
import io
from collections.abc import Container, Iterable, Iterator
from itertools import groupby, islice
from typing import Any, BinaryIO

import pikepdf
from pikepdf import Name

from wmcore.pictures.contents import Contents, Still, UnreadableError
from wmcore.pictures.formats import pdf_images
from wmcore.pictures.header import MOST_PICTURES, Header
from wmcore.pictures.metadata import Part, privacy, xmp

_UNMARKED = {
    "/Thumb": xmp.PREVIEW,
    "/Alternates": xmp.PREVIEW,
    "/PieceInfo": "the editor's private data, which may hold the pictures unmarked",
}


def measure(file: BinaryIO) -> Header:
    file.seek(0)
    with _opened(file) as pdf:
        sizes = [(int(each.Width), int(each.Height)) for _, each in _images(pdf)]
        if not sizes and (names := _attached(pdf)):
            raise UnreadableError(
                f"the PDF holds only attached files, such as {names[0]}, so save those first"
            )
    width, height = max(sizes, key=lambda size: size[0] * size[1], default=(1, 1))
    return Header(width, height, 8, len(sizes))


def decode(data: bytes) -> Contents:
    for found in split(data):
        if found.pixels.size:
            found.note_more("the rest of the PDF")
            return found
    raise UnreadableError("none of its pictures can be read")


def split(data: bytes) -> Iterator[Contents]:
    with _opened(io.BytesIO(data)) as pdf:
        for label, image in _images(pdf):
            found, obstacle = pdf_images.contents(image)
            found.part = Part(label=label, obstacle=obstacle)
            yield found


def join(stills: Iterable[Still], source: bytes, metadata: str | None = None) -> bytes:
    """Put the marked pictures back into their PDF.

    `metadata` is the choice for the document's own; see `privacy.CHOICES`.
    """
    with _opened(io.BytesIO(source)) as pdf:
        if pdf.is_encrypted:
            raise UnreadableError("the PDF is encrypted, so save it without its protection first")
        if any(_is_signature(each) or _is_signature(each.get("/V")) for each in _holders(pdf)):
            raise UnreadableError("the PDF is signed, and marking it would break the signature")
        for (_, image), still in zip(list(_images(pdf)), stills, strict=True):
            if still.data and still.picture:
                pdf_images.put(image, still.data, still.picture)
        _remove_credentials(pdf)
        for each in _holders(pdf):
            _clean(each, metadata)
        if metadata == "none" and "/Info" in pdf.trailer:
            del pdf.trailer["/Info"]
        pdf.save(buffer := io.BytesIO(), fix_metadata_version=False, deterministic_id=True)
    return buffer.getvalue()


def attachments(data: bytes) -> list[str]:
    """Return the names of the files that are attached to a PDF or to its pages."""
    with _opened(io.BytesIO(data)) as pdf:
        return _attached(pdf)


def losses(source: bytes, marked: Container[str]) -> list[str]:
    """What `join` leaves out, or leaves unmarked beside the pictures with these labels."""
    with _opened(io.BytesIO(source)) as pdf:
        parts = {_UNMARKED[name] for each in _holders(pdf) for name in _UNMARKED if name in each}
        parts |= {xmp.CREDENTIALS} if _remove_credentials(pdf) else set()
        notes = [f"Not kept: {part}." for part in sorted(parts)]
        if bare := _pages_without(pdf, marked):
            pages = f"Page {bare[0]} holds" if len(bare) == 1 else f"Pages {_in_runs(bare)} hold"
            notes.append(f"{pages} no marked picture. Text and drawings cannot be marked.")
        if _attached(pdf):
            notes.append("The files attached to the PDF are not marked.")
        return notes


@contextlib.contextmanager
def _opened(file: BinaryIO) -> Iterator[pikepdf.Pdf]:
    try:
        pdf = pikepdf.open(file)
    except pikepdf.PasswordError:
        raise UnreadableError(
            "the PDF is encrypted, so save it without its password first"
        ) from None
    with pdf:
        yield pdf


def _holders(pdf: pikepdf.Pdf) -> list[Any]:
    """The objects that have keys. Ask anew after a deletion, which turns an object into null."""
    return [each for each in pdf.objects if isinstance(each, pikepdf.Dictionary | pikepdf.Stream)]


def _attached(pdf: pikepdf.Pdf) -> list[str]:
    notes = (note for page in pdf.pages for note in page.obj.get("/Annots", []))
    files = [
        *(file.obj for file in pdf.attachments.values()),
        *(note.get("/FS") for note in notes if isinstance(note, pikepdf.Dictionary)),
    ]
    return [
        str(file.get("/UF", file.get("/F", "an attachment")))[:200]
        for file in files
        if isinstance(file, pikepdf.Dictionary)
        and file.get("/AFRelationship") != Name.C2PA_Manifest
    ]


def _images(pdf: pikepdf.Pdf) -> Iterator[tuple[str, Any]]:
    """Each picture once, named after the first page that has it."""

    def every() -> Iterator[tuple[str, Any]]:
        seen: set[tuple[int, int]] = set()
        for number, page in enumerate(pdf.pages, 1):
            holders = [page.obj, *_appearances(page.obj)]
            images = (image for holder in holders for image in _images_in(holder, seen))
            for count, image in enumerate(images, 1):
                yield f"page {number}, picture {count}", image

    return islice(every(), MOST_PICTURES + 1)


def _pages_without(pdf: pikepdf.Pdf, marked: Container[str]) -> list[int]:
    """List the pages that show no marked picture.

    A picture that several pages share protects them all.
    """
    ids = {image.objgen for label, image in _images(pdf) if label in marked}
    return [
        number
        for number, page in enumerate(pdf.pages, 1)
        if not any(
            getattr(image, "objgen", None) in ids
            for holder in (page.obj, *_appearances(page.obj))
            for image in _images_in(holder, set())
        )
    ]


def _in_runs(numbers: list[int]) -> str:
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda e: e[1] - e[0]))
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _remove_credentials(pdf: pikepdf.Pdf) -> bool:
    """Whether there were any. They are an associated file, and also an attachment or a note."""

    def is_ours(file: Any) -> bool:
        return (
            isinstance(file, pikepdf.Dictionary)
            and file.get("/AFRelationship") == Name.C2PA_Manifest
        )

    found = False
    for name in [name for name, file in pdf.attachments.items() if is_ours(file.obj)]:
        del pdf.attachments[name]
        found = True
    for holder in _holders(pdf):
        for key in {"/AF", "/Annots"} & set(holder.keys()):
            listed = list(holder[key]) if isinstance(holder[key], pikepdf.Array) else [holder[key]]
            files = (e.get("/FS", e) if isinstance(e, pikepdf.Dictionary) else e for e in listed)
            kept = [each for each, file in zip(listed, files, strict=True) if not is_ours(file)]
            if len(kept) < len(listed):
                holder[key], found = pikepdf.Array(kept), True
    return found


def _appearances(page: Any) -> Iterator[Any]:
    """Yield the appearances of a page's annotations: a stamp or a button may show a picture."""
    for note in page.get("/Annots", []):
        looks: Any = note.get("/AP") if isinstance(note, pikepdf.Dictionary) else None
        for name in ("/N", "/R", "/D") if isinstance(looks, pikepdf.Dictionary) else ():
            look = looks.get(name)
            states = (
                [look[key] for key in sorted(look.keys())]
                if isinstance(look, pikepdf.Dictionary)
                else [look]
            )
            yield from (each for each in states if isinstance(each, pikepdf.Stream))


def _images_in(outermost: Any, seen: set[tuple[int, int]]) -> Iterator[Any]:
    """Yield the pictures of a page or a form, and of the forms in it however deep they lie."""
    pending = [(outermost, _streams_of(outermost))]
    while pending:
        holder, streams = pending[-1]
        if (each := next(streams, None)) is None:
            pending.pop()
            yield from pdf_images.inline_in(holder)
        elif each.objgen not in seen:
            seen.add(each.objgen)
            if each.get("/Subtype") != Name.Image:
                pending.append((each, _streams_of(each)))
            elif "/Width" in each and not each.get("/ImageMask"):
                yield each


def _streams_of(holder: Any) -> Iterator[Any]:
    for kind in ("/XObject", "/Pattern"):
        named = holder.get("/Resources", {}).get(kind, {})
        for name in sorted(named.keys(), key=lambda name: (len(name), name)):
            if isinstance(each := named.get(name), pikepdf.Stream):
                yield each


def _is_signature(value: Any) -> bool:
    return isinstance(value, pikepdf.Dictionary) and "/ByteRange" in value and "/Contents" in value


def _clean(holder: Any, choice: str | None) -> None:
    for name in _UNMARKED.keys() & holder.keys():
        del holder[name]
    if not isinstance(stream := holder.get("/Metadata"), pikepdf.Stream):
        return
    packet: bytes | None = b""
    with contextlib.suppress(pikepdf.PdfError):
        packet = xmp.cleaned(stream.read_bytes()).data
    if packet and choice == "no-location":
        packet = privacy.xmp_without_location(packet)
    if not packet or choice == "none":
        del holder["/Metadata"]
    elif packet != stream.read_bytes():
        stream.write(packet)
