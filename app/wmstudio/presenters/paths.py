"""Paths as people type and paste them."""

import os
import shlex
from pathlib import Path
from urllib.parse import urlsplit

_QUOTES = {'"': '"', "'": "'", "“": "”", "‘": "’"}


def typed_path(text: str) -> Path | None:
    """Also in quotes, as Explorer copies it; escaped, as a terminal does; or as a file: address."""
    text = text.strip()
    if os.path.lexists(text):
        return Path(text)
    if len(text) > 1 and _QUOTES.get(text[0]) == text[-1]:
        text = text[1:-1].strip()
    elif os.sep == "/" and "\\ " in text and not set(text) & {'"', "'"}:
        text = " ".join(shlex.split(text.rstrip("\\")))
    if text.lower().startswith("file://"):
        # It brings the whole of HTTP with it, which would slow the start.
        from urllib.request import url2pathname

        address = urlsplit(text)
        server = "" if address.netloc in ("", "localhost") else f"//{address.netloc}"
        text = url2pathname(server + address.path)
    return Path(os.path.expanduser(text)) if text else None  # noqa: PTH111


def suggested_target(source: Path) -> Path:
    """A folder beside the source, or in the user's home where none can be made there.

    Beside a disk's root is the system's own list of disks, such as /Volumes.
    """
    source = Path(os.path.abspath(source))  # noqa: PTH100
    name = (
        f"{source.name or Path(source.drive.rstrip(':').lstrip(os.sep)).name or 'pictures'}-marked"
    )
    is_closed = os.path.exists(source.parent) and not os.access(source.parent, os.W_OK)  # noqa: PTH110
    if is_closed or not source.name or os.path.ismount(source):
        pictures = Path.home() / "Pictures"
        return (pictures if pictures.is_dir() else Path.home()) / name
    return source.with_name(name)
