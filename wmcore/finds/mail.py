"""The files in a mail or a web archive, both of which are MIME."""

import contextlib
import email
import email.errors
import email.header
import re
from collections.abc import Iterator
from email.message import Message

from wmcore.base import checkpoint
from wmcore.finds import members
from wmcore.finds.members import Allowance, Member, TooMuchError

# Lines that begin with two dashes, as each part's boundary does. The parser's time grows with them.
_MOST_BOUNDARIES = 2 * members.MOST_PICTURES
_LONGEST_NAME = 200
# The parser's time grows with the square of such a header's length.
_CONTENT_HEADER = re.compile(rb"(?im)^content-(?:type|disposition):.*+(?:\n[ \t].*+)*+")
_LONGEST_HEADER = 4000


def files_in(data: bytes, allowance: Allowance) -> tuple[list[Member], set[str]]:
    """Return the parts that may hold a picture, and the addresses of all parts."""
    if data.count(b"\n--") > _MOST_BOUNDARIES:
        raise TooMuchError(f"it holds more than the limit of {members.MOST_PICTURES:,} files")
    if any(len(each) > _LONGEST_HEADER for each in _CONTENT_HEADER.findall(data)):
        return [Member("", obstacle="one of its headers is malformed")], set()
    try:
        every = list(email.message_from_bytes(data).walk())
    except RecursionError:
        return [Member("", obstacle="its parts are nested too deeply")], set()
    parts = [each for each in every if not each.is_multipart()]
    # Damaged boundaries, or a further mail in the same file, leave parts outside all others.
    stray = "".join(f"{each.preamble or ''}{each.epilogue or ''}" for each in every)
    files = list(_files(parts, allowance))
    files += members.sorted_out(
        "the text between its parts", stray.encode(errors="replace"), "", "text/plain"
    )
    ids = (f"cid:{str(each.get('Content-ID')).strip('<> ')}" for each in parts)
    return files, {*ids, *(str(each.get("Content-Location")) for each in parts)}


def _files(parts: list[Message], allowance: Allowance) -> Iterator[Member]:
    for number, part in enumerate(parts, 1):
        checkpoint()
        content, name = part.get_payload(decode=True), _name_of(part)
        label = f"part {number}, {name}" if name else f"part {number}"
        if isinstance(content, bytes):
            for each in members.sorted_out(label, content, name, part.get_content_type()):
                allowance.spend(len(each.data))
                yield each


def _name_of(part: Message) -> str:
    name = str(part.get("Content-Location") or "")
    with contextlib.suppress(ValueError, LookupError, email.errors.MessageError):
        name = part.get_filename() or name
        name = str(email.header.make_header(email.header.decode_header(name)))
    return name[:_LONGEST_NAME]
