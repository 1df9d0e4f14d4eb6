"""The product's only use of the network: one request at a time, within limits.

Each name is looked up once, and the connection goes to that very number. So a public page cannot
reach a private address by a redirect, by a link, or by a name that changes its answer.

A proxy looks the name up again, beyond our sight. There the guard is our own look-up: a page may
send us only to its own host, or to one that we can see is allowed.
"""

import contextlib
import email.message
import http.client
import io
import ipaddress
import socket
import ssl
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING
from urllib.parse import quote, urljoin

from wmcore.base import Failure, StorageError, cause_of, version
from wmcore.finds import addresses, members
from wmcore.finds.addresses import Number, Place, is_address, without_password

if TYPE_CHECKING:
    from urllib3 import HTTPResponse

# The limits are stated in docs/reference/tracing.md.
LARGEST_REPLY = 128 << 20
MOST_REDIRECTS = 10
SILENT_SECONDS, REPLY_SECONDS = 15.0, 60.0
SCREENSHOT = "so take a screenshot and check that"


class NetworkError(StorageError):
    """An address cannot be fetched."""


@dataclass(frozen=True)
class Reply:
    """What a server sent. `address` is where the redirects ended, on a host that `is_private`."""

    address: str
    data: bytes
    type: str
    charset: str | None
    is_private: bool


def look_up(host: str, port: int) -> list[str]:
    return [str(each[4][0]) for each in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]


def fetch(
    address: str,
    *,
    named_by: Reply | None = None,
    sent: tuple[str, bytes] | None = None,
    limit: int = LARGEST_REPLY,
) -> Reply:
    """Get an address, or post the type and the content that are `sent`, and follow redirects.

    The user's own address may be private, and so may one that is `named_by` a private page.
    """
    first, page = without_password(address), named_by
    deadline = time.monotonic() + REPLY_SECONDS
    try:
        with _in_words():
            for _ in range(MOST_REDIRECTS + 1):
                reply, onward = _request(address, named_by, page, sent, limit, deadline)
                if onward is None:
                    return reply
                named_by, address = reply, onward
        cause = f"it redirects more than {MOST_REDIRECTS} times"
    except NetworkError as error:
        cause = Failure.of(error).cause
    raise NetworkError(Failure(cause, "Cannot reach" if sent else "Cannot fetch", first))


def roots() -> ssl.SSLContext:
    """Return a context with the system's roots, or Mozilla's where Python finds none."""
    context, paths = ssl.create_default_context(), ssl.get_default_verify_paths()
    if not context.get_ca_certs() and not paths.capath:
        import certifi

        context.load_verify_locations(certifi.where())
    return context


def _request(
    address: str,
    named_by: Reply | None,
    page: Reply | None,
    sent: tuple[str, bytes] | None,
    limit: int,
    deadline: float,
) -> tuple[Reply, str | None]:
    """Return the reply, and where it leads if it is a redirect.

    `named_by` is the page or the redirect that gave the address, and `page` shows the picture.
    """
    # Every command loads this module, and few of them need urllib3.
    from wmcore.finds import connections

    if not is_address(address := without_password(address)):
        raise NetworkError("it is not an http or https address")
    place = Place.of(address)
    proxy = connections.proxy_for(place)
    numbers = _allowed_numbers(place, named_by, has_proxy=proxy is not None)
    # A name that only the proxy knows counts as public, which allows its page the least.
    is_private = bool(numbers) and not any(map(addresses.is_public, numbers))
    headers = {
        "User-Agent": f"WatermarkStudio/{version()}",
        "Accept": "*/*",
        "Connection": "close",
    }
    if page and (referer := Place.of(page.address).referer_for(place)):
        headers["Referer"] = referer
    if sent:
        headers["Content-Type"] = sent[0]
    body, patience = sent[1] if sent else None, connections.Patience(SILENT_SECONDS, deadline)
    with connections.exchange(place, proxy or numbers, headers, body, patience, roots) as response:
        if location := response.get_redirect_location():
            # Headers are read as Latin-1, and sent as UTF-8.
            onward = urljoin(address, quote(location, addresses.UNESCAPED, "latin-1"))
            return Reply(address, b"", "", None, is_private), onward
        if response.status != 200:
            is_closed = response.status in (401, 403, 407, 429) and not sent
            advice = f", which may need a login, {SCREENSHOT}" if is_closed else ""
            raise NetworkError(f"its server answers {response.status}{advice}")
        stated = email.message.Message()
        stated["Content-Type"] = response.headers.get("Content-Type", "")
        kind, charset = stated.get_content_type(), stated.get_content_charset()
        return Reply(address, _body(response, limit), kind, charset, is_private), None


def _allowed_numbers(place: Place, named_by: Reply | None, *, has_proxy: bool) -> list[Number]:
    """Look a host up, and refuse it if `named_by` may not send us there.

    The list is empty for a name that is left to the proxy.
    """
    try:
        found = look_up(place.host, place.port)
    except socket.gaierror:
        if not has_proxy:
            raise
        if named_by and Place.of(named_by.address).host != place.host:
            raise NetworkError(
                f"it leads to {place.host}, which only the proxy knows and which may be private, "
                "so give the address there yourself"
            ) from None
        return []
    numbers = [ipaddress.ip_address(each.partition("%")[0]) for each in found]
    private = [number for number in numbers if not addresses.is_public(number)]
    # A cloud machine's secrets lie at a link-local address, which no page has a use for.
    is_link_local = any(map(addresses.is_link_local, private))
    if named_by and private and (is_link_local or not named_by.is_private):
        raise NetworkError("it leads to a private address, to which a page may not send us")
    return numbers


def _body(response: "HTTPResponse", limit: int) -> bytes:
    """Read and unpack the content. Neither form of it may be larger than `limit`."""
    if (response.length_remaining or 0) > limit:
        raise NetworkError(members.too_large(limit))
    body = io.BytesIO()
    while chunk := response.read(1 << 20):
        body.write(chunk)
        if max(body.tell(), response.tell()) > limit:
            raise NetworkError(members.too_large(limit))
    return body.getvalue()


@contextlib.contextmanager
def _in_words() -> Iterator[None]:
    """Turn whatever a request raises into a NetworkError with a plain cause."""
    from urllib3 import exceptions

    try:
        yield
    except socket.gaierror:
        raise NetworkError("its server's name is not known, or there is no network") from None
    except ssl.SSLCertVerificationError:
        raise NetworkError("its server's certificate is not trusted") from None
    except (TimeoutError, exceptions.TimeoutError):
        raise NetworkError("its server is too slow") from None
    except (http.client.HTTPException, ssl.SSLError, exceptions.HTTPError) as error:
        is_cut = isinstance(error.__cause__, http.client.IncompleteRead)
        raise NetworkError(f"its server's reply is {'cut short' if is_cut else 'broken'}") from None
    except ValueError:
        raise NetworkError("it is not a valid address") from None
    except OSError as error:
        raise NetworkError(cause_of(error)) from None
