"""What a web address names, and which numbers on the network are private."""

import ipaddress
import re
from typing import NamedTuple
from urllib.parse import quote, unquote, urlsplit

_DEFAULT_PORTS = {"http": 80, "https": 443}
# What stays as it is when the rest of an address is percent-encoded.
UNESCAPED = "%/:=&?~#+!$,;'@()*[]"
_NAT64 = ipaddress.ip_network("64:ff9b::/96")

Number = ipaddress.IPv4Address | ipaddress.IPv6Address


class Place(NamedTuple):
    """An address as it is sent: all in ASCII, and without a password or a fragment."""

    scheme: str
    host: str
    port: int
    target: str

    @classmethod
    def of(cls, address: str) -> "Place":
        """Split an http or https address, or raise ValueError."""
        parts = urlsplit(address)
        if not (host := unquote(parts.hostname or "")).isascii():
            import idna

            # Python's own codec is IDNA 2003, by which straße.test is strasse.test: another site.
            host = idna.encode(host, uts46=True).decode()
        is_host = re.fullmatch(r"[\w.-]+|[0-9a-f:.]+(%\w+)?", host)
        if not is_host or parts.scheme not in _DEFAULT_PORTS:
            raise ValueError(address)
        target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
        port = parts.port or _DEFAULT_PORTS[parts.scheme]
        return cls(parts.scheme, host, port, quote(target, UNESCAPED))

    @property
    def origin(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        port = "" if self.port == _DEFAULT_PORTS[self.scheme] else f":{self.port}"
        return f"{self.scheme}://{host}{port}"

    def referer_for(self, other: "Place") -> str | None:
        """Return what a browser would tell `other` of this page.

        Another site learns only the origin, and nothing if that would travel unencrypted.
        """
        if other.origin == self.origin:
            return self.origin + self.target
        return None if (self.scheme, other.scheme) == ("https", "http") else f"{self.origin}/"


def is_address(name: object) -> bool:
    return isinstance(name, str) and bool(re.match(r"(?i)https?://", name))


def without_password(address: str) -> str:
    return re.sub(r"^(\w+://)[^/?#]*@", r"\1", address.strip())


def is_public(number: Number) -> bool:
    number = _plain(number)
    is_site_local = isinstance(number, ipaddress.IPv6Address) and number.is_site_local
    return number.is_global and not (number.is_multicast or number.is_reserved or is_site_local)


def is_link_local(number: Number) -> bool:
    return _plain(number).is_link_local


def _plain(number: Number) -> Number:
    """Return the IPv4 address that an IPv6 one stands for, or else the number itself."""
    if isinstance(number, ipaddress.IPv4Address):
        return number
    translated = ipaddress.IPv4Address(int(number) & 0xFFFFFFFF) if number in _NAT64 else None
    return number.ipv4_mapped or number.sixtofour or translated or number
