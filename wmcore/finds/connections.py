"""One request on urllib3, to numbers that were checked or through the user's proxy.

urllib3 bounds each wait but not their sum, and takes 103 Early Hints for the reply. `_Response`
mends both.
"""

import contextlib
import http.client
import io
import re
import socket
import ssl
import time
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import urllib3
from urllib3.connection import HTTPConnection, HTTPSConnection, ProxyConfig

from wmcore.base import checkpoint
from wmcore.finds.addresses import Number, Place

# Seconds after which a wait is interrupted, to see whether the work was cancelled.
_GLANCE = 0.25


class ProxyError(OSError):
    """The fault is the proxy's. The text is a clause that says what it is."""


class Proxy(NamedTuple):
    """`headers` hold its password, which only the proxy sees."""

    place: Place
    headers: dict[str, str]


class Patience(NamedTuple):
    """The longest `silence` in seconds, and the `deadline` by `time.monotonic`."""

    silence: float
    deadline: float


def proxy_for(place: Place) -> Proxy | None:
    """Return the proxy that HTTP_PROXY, HTTPS_PROXY and NO_PROXY choose, or else the system."""
    address = urllib.request.getproxies().get(place.scheme)
    if not address or urllib.request.proxy_bypass(f"{place.host}:{place.port}"):
        return None
    address = address if "://" in address else f"http://{address}"
    try:
        login = unquote(urlsplit(address).netloc.rpartition("@")[0])
        return Proxy(Place.of(address), urllib3.make_headers(proxy_basic_auth=login or None))
    except ValueError:
        raise ProxyError("the proxy that is set is not a valid http or https address") from None


@contextlib.contextmanager
def exchange(
    place: Place,
    route: Sequence[Number] | Proxy,
    headers: dict[str, str],
    body: bytes | None,
    patience: Patience,
    roots: Callable[[], ssl.SSLContext],
) -> Iterator[urllib3.HTTPResponse]:
    """Send a GET, or a POST if there is a `body`, and give the reply with its content unread."""
    proxy, target = route if isinstance(route, Proxy) else None, place.target
    peer = proxy.place if proxy else place
    if "https" in (place.scheme, peer.scheme):
        context = roots()
        connection: HTTPConnection = HTTPSConnection(
            peer.host,
            peer.port,
            timeout=patience.silence,
            ssl_context=context,
            proxy_config=ProxyConfig(context, False, None, None),
        )
    else:
        connection = HTTPConnection(peer.host, peer.port, timeout=patience.silence)
    connection.response_class = partial(_Response, patience=patience)  # type: ignore[assignment]
    if not isinstance(route, Proxy):
        # Left to itself, urllib3 would look the name up again, and might get another answer.
        connection._new_conn = partial(_connected, route, place.port, patience.silence)  # type: ignore[method-assign]
    elif place.scheme == "https":
        connection.set_tunnel(place.host, place.port, route.headers, peer.scheme)
    else:
        target, headers = place.origin + target, headers | route.headers
    with contextlib.closing(connection):
        try:
            connection.connect()
        except (urllib3.exceptions.NewConnectionError, urllib3.exceptions.ConnectTimeoutError):
            raise ProxyError(f"the proxy {peer.origin} cannot be reached") from None
        except OSError as error:
            # http.client has no class of error for a tunnel that is refused.
            if status := re.match(r"Tunnel connection failed: (\d+)", str(error)):
                raise ProxyError(f"the proxy {peer.origin} answers {status[1]}") from None
            raise
        method = "GET" if body is None else "POST"
        connection.request(method, target, body, headers, preload_content=False)
        with contextlib.closing(connection.getresponse()) as response:
            yield response


def _connected(numbers: Sequence[Number], port: int, seconds: float) -> socket.socket:
    """Try the first number of each family. Trying all would let a dead host take minutes."""
    *others, last = {number.version: str(number) for number in reversed(numbers)}.values()
    try:
        return socket.create_connection((last, port), seconds)
    except OSError:
        if not others:
            raise
        return socket.create_connection((others[0], port), seconds)


class _Response(http.client.HTTPResponse):
    """A reply that is read within a deadline, after any interim replies."""

    def __init__(self, wire: socket.socket, *more: Any, patience: Patience, **named: Any) -> None:
        super().__init__(wire, *more, **named)
        self.fp = io.BufferedReader(_Watched(wire, self.fp, patience))

    def _read_status(self) -> tuple[str, int, str]:
        version, status, reason = super()._read_status()  # type: ignore[misc]
        # http.client passes over only this one of the interim replies.
        return version, http.client.CONTINUE if 102 <= status < 200 else status, reason


class _Watched(io.RawIOBase):
    """Reads a socket until the deadline or a cancel. A timeout would let a reply drip for ever."""

    def __init__(self, wire: socket.socket, file: io.IOBase, patience: Patience) -> None:
        # The socket stays open for as long as a file that it has made does.
        self._wire, self._file, self._patience = wire, file, patience

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        silence, deadline = self._patience
        give_up = min(deadline, time.monotonic() + silence)
        while time.monotonic() < give_up:
            checkpoint()
            self._wire.settimeout(_GLANCE)
            try:
                return self._wire.recv_into(buffer, len(buffer))
            except TimeoutError:
                continue
            finally:
                # A proxy's tunnel goes on to shake hands on this socket.
                self._wire.settimeout(silence)
        raise TimeoutError

    def close(self) -> None:
        self._file.close()
        super().close()
