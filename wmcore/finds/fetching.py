"""The product's only use of the network: one request at a time, within limits.

Each name is looked up once, and the connection goes to that very number. So a public page cannot
reach a private address by a redirect, by a link, or by a name that changes its answer.
"""

import http.client
import io
import ipaddress
import re
import socket
import ssl
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, urljoin, urlsplit

from wmcore.base import Failure, StorageError, cause_of, checkpoint, version
from wmcore.finds import members

# The limits are stated in docs/reference/tracing.md.
LARGEST_REPLY = 128 << 20
MOST_REDIRECTS = 10
SILENT_SECONDS, REPLY_SECONDS = 15.0, 60.0
# Seconds after which a wait is interrupted, to see whether the work was cancelled.
_GLANCE = 0.25
_KEPT = "%/:=&?~#+!$,;'@()*[]"
_NAT64 = ipaddress.ip_network("64:ff9b::/96")
SCREENSHOT = "so take a screenshot and check that"

Number = ipaddress.IPv4Address | ipaddress.IPv6Address
Resolver = Callable[[str, int], list[str]]


class NetworkError(StorageError):
    """An address cannot be fetched."""


@dataclass(frozen=True)
class Reply:
    """`address` is where the redirects ended, and `is_private` says what kind of host that is."""

    address: str
    data: bytes
    type: str
    charset: str | None
    is_private: bool


def is_address(name: object) -> bool:
    return isinstance(name, str) and bool(re.match(r"(?i)https?://", name))


def without_password(address: str) -> str:
    return re.sub(r"^(\w+://)[^/?#]*@", r"\1", address.strip())


def look_up(host: str, port: int) -> list[str]:
    return [str(each[4][0]) for each in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]


def fetch(
    address: str,
    *,
    named_by: Reply | None = None,
    sent: tuple[str, bytes] | None = None,
    limit: int = LARGEST_REPLY,
    resolve: Resolver | None = None,
) -> Reply:
    """The user's own address may be private, and so may one that is `named_by` a private page.

    `sent` is the type and the content of what is posted.
    """
    first, deadline = without_password(address), time.monotonic() + REPLY_SECONDS
    try:
        for _ in range(MOST_REDIRECTS + 1):
            result = _request(address, named_by, sent, limit, resolve or look_up, deadline)
            if isinstance(result, Reply):
                return result
            named_by, address = result
        cause = f"it redirects more than {MOST_REDIRECTS} times"
    except NetworkError as error:
        cause = Failure.of(error).cause
    except socket.gaierror:
        cause = "its server's name is not known, or there is no network"
    except ssl.SSLCertVerificationError:
        cause = "its server's certificate is not trusted"
    except TimeoutError:
        cause = "its server is too slow"
    except (http.client.HTTPException, ssl.SSLError, zlib.error):
        cause = "its server's reply is broken"
    except ValueError:
        cause = "it is not a valid address"
    except OSError as error:
        cause = cause_of(error)
    raise NetworkError(Failure(cause, "Cannot reach" if sent else "Cannot fetch", first))


def roots() -> ssl.SSLContext:
    """With the system's roots, or Mozilla's where Python finds none."""
    context, paths = ssl.create_default_context(), ssl.get_default_verify_paths()
    if not context.get_ca_certs() and not paths.capath:
        import certifi

        context.load_verify_locations(certifi.where())
    return context


def _request(
    address: str,
    named_by: Reply | None,
    sent: tuple[str, bytes] | None,
    limit: int,
    resolve: Resolver,
    deadline: float,
) -> Reply | tuple[Reply, str]:
    """The reply; or a redirect, and where it leads."""
    if not is_address(address := without_password(address)):
        raise NetworkError("it is not an http or https address")
    parts = urlsplit(address)
    host, is_secure = (parts.hostname or "").encode("idna").decode(), parts.scheme == "https"
    port = parts.port or (443 if is_secure else 80)
    numbers = (
        [ipaddress.ip_address(each.partition("%")[0]) for each in resolve(host, port)]
        if host
        else []
    )
    if not numbers:
        raise ValueError
    _require_allowed(numbers, named_by)
    with _connected(numbers, port, host if is_secure else None) as wire:
        connection = http.client.HTTPConnection(host, port)
        connection.default_port = 443 if is_secure else 80
        connection.sock = _Watched(wire, deadline)
        headers = {
            "User-Agent": f"WatermarkStudio/{version()}",
            "Accept": "*/*",
            "Connection": "close",
        }
        target = quote((parts.path or "/") + f"?{parts.query}" * bool(parts.query), _KEPT)
        if sent:
            connection.request("POST", target, sent[1], headers | {"Content-Type": sent[0]})
        else:
            connection.request("GET", target, headers=headers)
        response, is_private = connection.getresponse(), not any(map(_is_public, numbers))
        if response.status in (301, 302, 303, 307, 308) and (to := response.getheader("Location")):
            # Headers are read as Latin-1, and sent as UTF-8.
            to = quote(to, _KEPT, "latin-1")
            return Reply(address, b"", "", None, is_private), urljoin(address, to)
        if response.status != 200:
            is_closed = response.status in (401, 403, 407, 429) and not sent
            advice = f", which may need a login, {SCREENSHOT}" * is_closed
            raise NetworkError(f"its server answers {response.status}{advice}")
        kind, charset = response.headers.get_content_type(), response.headers.get_content_charset()
        return Reply(address, _body(response, limit), kind, charset, is_private)


def _require_allowed(numbers: list[Number], named_by: Reply | None) -> None:
    for number in map(_plain, numbers) if named_by else ():
        # A cloud machine's secrets lie at a link-local address, which no page has a use for.
        if not _is_public(number) and (
            number.is_link_local or not (named_by and named_by.is_private)
        ):
            raise NetworkError("it leads to a private address, to which a page may not send us")


def _plain(number: Number) -> Number:
    """The IPv4 address that an IPv6 one stands for, if any."""
    if isinstance(number, ipaddress.IPv4Address):
        return number
    translated = ipaddress.IPv4Address(int(number) & 0xFFFFFFFF) if number in _NAT64 else None
    return number.ipv4_mapped or number.sixtofour or translated or number


def _is_public(number: Number) -> bool:
    number = _plain(number)
    is_site_local = isinstance(number, ipaddress.IPv6Address) and number.is_site_local
    return number.is_global and not (number.is_multicast or number.is_reserved or is_site_local)


def _connected(numbers: list[Number], port: int, secure_host: str | None) -> socket.socket:
    # One of each family is enough, and keeps a dead host from taking minutes.
    *others, last = {number.version: str(number) for number in reversed(numbers)}.values()
    try:
        wire = socket.create_connection((last, port), SILENT_SECONDS)
    except OSError:
        if not others:
            raise
        wire = socket.create_connection((others[0], port), SILENT_SECONDS)
    return roots().wrap_socket(wire, server_hostname=secure_host) if secure_host else wire


def _body(response: http.client.HTTPResponse, limit: int) -> bytes:
    if (response.length or 0) > limit:
        raise NetworkError(members.too_large(limit))
    body = io.BytesIO()
    while body.tell() <= limit and (chunk := response.read(1 << 20)):
        body.write(chunk)
    if body.tell() <= limit and response.length:
        raise NetworkError("its server's reply is cut short")
    data = body.getvalue()
    if len(data) <= limit and response.getheader("Content-Encoding") in ("gzip", "deflate"):
        data = zlib.decompressobj(zlib.MAX_WBITS | 32).decompress(data, limit + 1)
    if len(data) > limit:
        raise NetworkError(members.too_large(limit))
    return data


class _Watched(io.RawIOBase):
    """A socket as http.client uses it. Its own timeout would let a reply drip in for ever."""

    def __init__(self, wire: socket.socket, deadline: float) -> None:
        self._wire, self._deadline, self.sendall = wire, deadline, wire.sendall

    def makefile(self, *_: Any) -> io.BufferedReader:
        return io.BufferedReader(_Watched(self._wire, self._deadline))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._wire.settimeout(_GLANCE)
        give_up = min(self._deadline, time.monotonic() + SILENT_SECONDS)
        while time.monotonic() < give_up:
            checkpoint()
            try:
                return self._wire.recv_into(buffer)
            except TimeoutError:
                continue
        raise TimeoutError
