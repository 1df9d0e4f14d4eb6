"""Why a file is not looked into, and what its finder can do about that."""

import re
from pathlib import PurePath

UNKNOWN = "it is damaged, or in a format that is not read"
_ATTACHMENTS = "save its attachments from a mail program and check those"
_EXPORT = "export it as a PDF or a picture and check that"
_COMPOUND = rb"\xd0\xcf\x11\xe0"
# How each container begins, the suffixes that tell it from its like, and the reason.
_CONTAINERS = (
    (_COMPOUND, ".msg .oft", f"it is an Outlook message, so {_ATTACHMENTS}"),
    (_COMPOUND, ".doc .dot .ppt .pps .xls .pub", f"it is an old Office file, so {_EXPORT}"),
    (
        _COMPOUND,
        "",
        "it is an Outlook message, or an old or protected Office file, so save its attachments or "
        "pictures and check those",
    ),
    (rb"\x78\x9f\x3e\x22", "", f"it is Outlook's wrapping (TNEF), so {_ATTACHMENTS}"),
    (rb"!BDN", "", f"it is an Outlook mailbox, so {_ATTACHMENTS}"),
    # A single mail may begin like this too.
    (rb"From ", ".mbox .mbx", f"it is a mailbox, so {_ATTACHMENTS}"),
    (rb"\{\\rtf", "", f"it is an RTF document, so {_EXPORT}"),
    (rb"\x06\x06\xed\xf5", "", f"it is an InDesign document, so {_EXPORT}"),
    (rb"%!PS|\xc5\xd0\xd3\xc6", "", f"it is PostScript, so {_EXPORT}"),
    (rb"gimp xcf", "", f"it is a GIMP file, so {_EXPORT}"),
    (
        rb"Rar!\x1a|7z\xbc\xaf|\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|MSCF|.{257}ustar",
        "",
        "it is an archive other than a zip, so unpack it first",
    ),
)
_FONT = re.compile(
    rb"wOF[F2]|OTTO\0|ttcf\0|\0\x01\0\0\0.\0|.{8}[\0-\x02]\0[\x01\x02]\0.{22}LP", re.DOTALL
)
# Plain text, and what documents and saved pages are built of.
_TEXT = re.compile(r"(?i)(\.(txt|xml|rels|vml|opf|ncx|rdf|json|js|xmp)|(^|/)mimetype)$")
# How base64 spells the start of a JPEG, PNG, GIF or WebP, and how other encoded files begin.
_ENCODED = (
    b"/9j/4",
    b"/9j/2",
    b"/9j/7",
    b"iVBORw0KGg",
    b"R0lGOD",
    b"UklGR",
    b";base64,",
    b"begin 6",
)


def container(start: bytes, name: str) -> str:
    """Return the reason for a container that is known and not opened, or else nothing."""
    suffix = PurePath(name).suffix.lower()
    for signature, suffixes, reason in _CONTAINERS:
        if re.match(signature, start, re.DOTALL) and (not suffixes or suffix in suffixes.split()):
            return reason
    return ""


def is_font(start: bytes) -> bool:
    return bool(_FONT.match(start))


def is_named_as_text(name: str) -> bool:
    return bool(_TEXT.search(name))


def in_text(data: bytes) -> str:
    """Search a text, and return why it may hold a picture, or nothing if it holds none."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = data.decode("utf-16", "replace").encode()
    if b"\0" in data:
        return UNKNOWN
    if any(start in data for start in _ENCODED):
        return "its text holds an encoded file, so open it and save its pictures"
    return ""
