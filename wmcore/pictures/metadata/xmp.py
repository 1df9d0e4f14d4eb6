"""XMP that tells the truth about the copy: upright, and silent about parts that are gone."""

import hashlib
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from xml.dom import minidom
from xml.parsers.expat import ExpatError

GAIN_MAP = "the HDR gain map"
DEPTH_MAP = "the depth map"
VIDEO = "the motion photo's video"
CREDENTIALS = "the Content Credentials, whose signature covers the unmarked pixels"
PREVIEW = "an embedded preview, which would show the picture unmarked"

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_NOTE = "http://ns.adobe.com/xmp/note/"
_TIFF = "http://ns.adobe.com/tiff/1.0/"
_TERMS = "http://purl.org/dc/terms/"
_GOOGLE = "http://ns.google.com/photos/"
_ATTACHMENTS = "the list of attached pictures and videos"
# (how the namespace begins, how the property's name begins, the part that it announces or holds)
_DROPPED = (
    ("http://ns.adobe.com/hdr-gain-map/", "", GAIN_MAP),
    ("http://ns.apple.com/HDRGainMap/", "", GAIN_MAP),
    (_GOOGLE + "1.0/container/", "", _ATTACHMENTS),
    (_GOOGLE + "1.0/camera/", "MotionPhoto", VIDEO),
    (_GOOGLE + "1.0/camera/", "MicroVideo", VIDEO),
    (_GOOGLE + "1.0/depthmap/", "", DEPTH_MAP),
    (_GOOGLE + "dd/1.0/", "", DEPTH_MAP),
    (_GOOGLE + "1.0/image/", "", PREVIEW),
    ("http://ns.adobe.com/xap/1.0/", "Thumbnails", PREVIEW),
)
_STUB = (
    f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="{_RDF}">'
    f'<rdf:Description rdf:about="" xmlns:xmpNote="{_NOTE}" xmpNote:HasExtendedXMP=""/>'
    "</rdf:RDF></x:xmpmeta>"
).encode()
_EMPTY = re.sub(rb"<rdf:Description.*/>", b"", _STUB)
# The namespaces of what is no property: RDF's own attributes, and declarations.
_SYNTAX = (_RDF, "http://www.w3.org/2000/xmlns/")
_GAIN_MAP_NOTICE = (
    '<rdf:Description rdf:about="" xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" '
    f'xmlns:Container="{_GOOGLE}1.0/container/" xmlns:Item="{_GOOGLE}1.0/container/item/" '
    'hdrgm:Version="1.0"><Container:Directory><rdf:Seq><rdf:li rdf:parseType="Resource">'
    '<Container:Item Item:Semantic="Primary" Item:Mime="image/jpeg"/></rdf:li>'
    '<rdf:li rdf:parseType="Resource"><Container:Item Item:Semantic="GainMap" '
    'Item:Mime="image/jpeg" Item:Length="{length}"/></rdf:li></rdf:Seq></Container:Directory>'
    "</rdf:Description>"
)
_ORIENTATIONS = {str(number): number for number in range(1, 9)}
# How base64 spells the start of a JPEG.
_ENCODED_JPEG = "/9j/"
FAULTS = (ExpatError, ValueError, LookupError, RecursionError)


class Cleaned(NamedTuple):
    data: bytes
    dropped: tuple[str, ...] = ()
    damaged: bool = False
    orientation: int | None = None


def cleaned(data: bytes) -> Cleaned:
    """Remove from XMP what announces parts that are not kept.

    The same bytes unless something must change. Damaged XMP is kept if it announces nothing.
    """
    if not data:
        return Cleaned(b"")
    try:
        document = parse(data)
        dropped, changed, orientation = [], False, None
        for node in list(_properties(document)):
            if part := _part_named_by(node):
                dropped.append(part)
                remove(node)
            elif (node.namespaceURI, node.localName) == (_TIFF, "Orientation"):
                orientation = _ORIENTATIONS.get(value_of(node))
                changed |= set_value(node, "1")
        if dropped:
            _forget_namespaces(document)
        result = serialise(document) if dropped or changed else data
    except FAULTS:
        announces = any(space.encode() in data for space, name, _ in _DROPPED if not name)
        upright = re.sub(rb"(tiff:Orientation(?:=[\"']|>))[2-8]", rb"\g<1>1", data)
        stated = re.search(rb"tiff:Orientation(?:=[\"']|>)([2-8])", data)
        orientation = int(stated[1]) if stated else None
        announces |= _ENCODED_JPEG.encode() in data
        return Cleaned(b"" if announces else upright, (), True, orientation)
    return Cleaned(
        result, tuple(part for part in dropped if part != _ATTACHMENTS), False, orientation
    )


def merged(main: bytes, extension: bytes) -> bytes:
    """One packet, for the formats that do not split XMP as JPEG must."""
    if not extension and b"HasExtendedXMP" not in main:
        return main
    try:
        document = parse(main or _STUB)
        for node in list(_properties(document)):
            if node.namespaceURI == _NOTE:
                remove(node)
        if extension:
            root = document.getElementsByTagNameNS(_RDF, "RDF")[0]
            for description in _descriptions(parse(extension)):
                copy = root.appendChild(document.importNode(description, True))
                _declare_inherited(copy, description)
        return serialise(document)
    except FAULTS:
        return main


def split(main: bytes, extension: bytes, limit: int) -> tuple[bytes, bytes, bytes]:
    """A packet of at most `limit` bytes, its extension, and the digest that ties them together."""
    if len(main) > limit:
        body, closing, rest = main.rpartition(b"<?xpacket end")
        main = body.rstrip() + closing + rest
    if len(main) > limit or (extension and b"HasExtendedXMP" not in main):
        whole = merged(main, extension)
        main, extension = _STUB, re.sub(rb"<\?xpacket[^>]{0,200}>", b"", whole).strip()
    if not extension:
        return merged(main, b""), b"", b""
    digest = hashlib.md5(extension, usedforsecurity=False).hexdigest().upper().encode()
    main = re.sub(rb"(HasExtendedXMP(?:=[\"']|>))\w*", rb"\g<1>" + digest, main, count=1)
    return main, extension, digest


def announcing_gain_map(main: bytes, length: int) -> bytes:
    """Announce a gain map in a packet from which `cleaned` has taken the old announcement."""
    notice = _GAIN_MAP_NOTICE.format(length=length).encode()
    if b"</rdf:RDF>" not in main:
        main = _EMPTY
    return main.replace(b"</rdf:RDF>", notice + b"</rdf:RDF>", 1)


def overlaid(main: bytes, other: bytes, is_wanted: Callable[[str, str], bool]) -> bytes:
    """Take in the wanted properties of another packet, in place of this one's own.

    `is_wanted` judges by namespace and name. The bytes stay the same if they say nothing new.
    """
    document, theirs = parse(main or _EMPTY), parse(other)
    for node in list(_properties(theirs)):
        if node.namespaceURI not in _SYNTAX and not is_wanted(
            node.namespaceURI or "", node.localName
        ):
            remove(node)
    own = {(node.namespaceURI, node.localName): node for node in _properties(document)}
    new = {
        (n.namespaceURI, n.localName): n
        for n in _properties(theirs)
        if n.namespaceURI not in _SYNTAX
    }
    if all(name in own and _words(own[name]) == _words(node) for name, node in new.items()):
        return main
    for name in own.keys() & new.keys():
        remove(own[name])
    root = document.getElementsByTagNameNS(_RDF, "RDF")[0]
    for description in _descriptions(theirs):
        _declare_inherited(
            copy := root.appendChild(document.importNode(description, True)), description
        )
        nodes = (
            n for e in (copy, *copy.getElementsByTagName("*")) for n in (e, *e.attributes.values())
        )
        used = {node.namespaceURI for node in nodes}
        for node in [
            n for n in copy.attributes.values() if n.prefix == "xmlns" and n.value not in used
        ]:
            remove(node)
    return serialise(document)


def _words(node: Any) -> list[str]:
    return (
        [value_of(node)]
        if node.nodeType == node.ATTRIBUTE_NODE
        else re.findall(r">\s*([^<>]*[^<>\s])\s*<", node.toxml())
    )


def parse(data: bytes) -> Any:
    if b"<!DOCTYPE" in data.replace(b"\0", b""):
        raise ValueError("XMP has no document type, whose entities could expand without end")
    return minidom.parseString(data if b"\0" in data[:4] else data.rstrip(b"\0 \r\n\t"))


def serialise(document: Any) -> bytes:
    return "".join(node.toxml() for node in document.childNodes).encode()


def _descriptions(document: Any) -> list[Any]:
    roots = document.getElementsByTagNameNS(_RDF, "RDF")
    return [node for root in roots for node in _elements(root)]


def _elements(parent: Any) -> list[Any]:
    return [node for node in parent.childNodes if node.nodeType == node.ELEMENT_NODE]


def _properties(document: Any) -> Iterator[Any]:
    """Yield every property. A property may be written as an attribute or as an element."""
    for description in _descriptions(document):
        yield from description.attributes.values()
        yield from _elements(description)


def _part_named_by(node: Any) -> str | None:
    for space, name, part in _DROPPED:
        if (node.namespaceURI or "").startswith(space) and node.localName.startswith(name):
            return part
    if (node.namespaceURI, node.localName) == (_TERMS, "provenance"):
        # The same property may also tell of a picture's owners, in prose.
        link = value_of(node) or (
            node.nodeType == node.ELEMENT_NODE and node.getAttributeNS(_RDF, "resource")
        )
        return (
            CREDENTIALS
            if re.fullmatch(r"(self#jumbf|https?://)\S*|\S+\.c2pa", link or "")
            else None
        )
    holders = [node, *node.getElementsByTagName("*")] if node.nodeType == node.ELEMENT_NODE else []
    values = [node, *holders, *(each for holder in holders for each in holder.attributes.values())]
    return PREVIEW if any(value_of(each).startswith(_ENCODED_JPEG) for each in values) else None


def remove(node: Any) -> None:
    if node.nodeType == node.ATTRIBUTE_NODE:
        node.ownerElement.removeAttributeNode(node)
    else:
        node.parentNode.removeChild(node)


def fields_of(element: Any) -> dict[str, Any]:
    """An element's attributes and children, by their names without a prefix."""
    return {node.localName: node for node in (*element.attributes.values(), *_elements(element))}


def items_of(node: Any) -> list[Any]:
    is_element = node.nodeType == node.ELEMENT_NODE
    return list(node.getElementsByTagNameNS(_RDF, "li")) if is_element else []


def value_of(node: Any) -> str:
    holder = node if node.nodeType == node.ATTRIBUTE_NODE else node.firstChild
    return str(holder.nodeValue or "").strip() if holder else ""


def set_value(node: Any, value: str) -> bool:
    """Whether that changed anything."""
    holder = node if node.nodeType == node.ATTRIBUTE_NODE else node.firstChild
    if holder is None or holder.nodeValue == value:
        return False
    holder.nodeValue = value
    return True


def _forget_namespaces(document: Any) -> None:
    """Remove the declarations of the parts that were dropped.

    Some viewers take a mere declaration as the announcement.
    """
    spaces = tuple(space for space, name, _ in _DROPPED if not name)
    elements = document.getElementsByTagName("*")
    nodes = [node for element in elements for node in (element, *element.attributes.values())]
    used = {node.namespaceURI for node in nodes}
    for node in nodes:
        if node.prefix == "xmlns" and node.value.startswith(spaces) and node.value not in used:
            remove(node)


def _declare_inherited(copy: Any, original: Any) -> None:
    while (original := original.parentNode).nodeType == original.ELEMENT_NODE:
        for name, value in original.attributes.items():
            if name.startswith("xmlns:") and not copy.hasAttribute(name):
                copy.setAttribute(name, value)
