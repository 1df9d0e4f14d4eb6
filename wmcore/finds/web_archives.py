"""The files in one of Safari's web archives, which is a property list."""

import plistlib
from xml.parsers.expat import ExpatError

from wmcore.base import checkpoint
from wmcore.finds import members
from wmcore.finds.members import Allowance, Member

_DAMAGE = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    RecursionError,
    MemoryError,
    ExpatError,
)


def files_in(data: bytes, allowance: Allowance) -> tuple[list[Member], set[str]]:
    """Return the resources of the page and of its frames, and their addresses."""
    files: list[Member] = []
    addresses: set[str] = set()
    try:
        pending = [plistlib.loads(data)]
        while pending:
            archive = pending.pop()
            pending += reversed(archive.get("WebSubframeArchives", []))
            for resource in (archive["WebMainResource"], *archive.get("WebSubresources", [])):
                checkpoint()
                content = memoryview(resource["WebResourceData"]).tobytes()
                allowance.spend(len(content))
                addresses.add(address := str(resource.get("WebResourceURL", "")))
                label, type = address[: members.LONGEST_LABEL], resource.get("WebResourceMIMEType")
                files += members.sorted_out(label or "resource", content, address, str(type))
    except _DAMAGE:
        files.append(Member("", obstacle="the web archive is damaged"))
    return files, addresses
