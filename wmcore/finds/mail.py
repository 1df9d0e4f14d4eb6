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
    """Return the parts that are pictures or may hold some, and the addresses of all parts."""
    if data.count(b"\n--") > _MOST_BOUNDARIES:
        raise TooMuchError(f"it holds more than the limit of {members.MOST_PICTURES:,} files")
    if any(len(each) > _LONGEST_HEADER for each in _CONTENT_HEADER.findall(data)):
        return [Member("", obstacle="one of its headers is malformed")], set()
    try:
        parts = [each for each in email.message_from_bytes(data).walk() if not each.is_multipart()]
    except RecursionError:
        return [Member("", obstacle="its parts are nested too deeply")], set()
    return list(_files(parts, allowance)), {str(each.get("Content-Location")) for each in parts}


def _files(parts: list[Message], allowance: Allowance) -> Iterator[Member]:
    for number, part in enumerate(parts, 1):
        checkpoint()
        content, name = part.get_payload(decode=True), _name_of(part)
        label = f"part {number}, {name}" if name else f"part {number}"
        is_page = part.get_content_type() == "text/html"
        if not isinstance(content, bytes):
            continue
        if is_page or members.kind_of(content[: members.SNIFFED], name):
            allowance.spend(len(content))
            # A mail's own text need not begin as a page does.
            yield Member(label, b"<html>" + content if is_page else content)
        elif part.get_content_maintype() == "image":
            yield Member(label, obstacle="it is damaged, or in a format that is not read")


def _name_of(part: Message) -> str:
    name = str(part.get("Content-Location") or "")
    with contextlib.suppress(ValueError, LookupError, email.errors.MessageError):
        name = part.get_filename() or name
        name = str(email.header.make_header(email.header.decode_header(name)))
    return name[:_LONGEST_NAME]
