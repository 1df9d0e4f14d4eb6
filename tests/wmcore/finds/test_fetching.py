"""Addresses are fetched within limits. Every connection goes to a server of the test's own."""

import base64
import contextlib
import gzip
import ipaddress
import select
import shutil
import socket
import socketserver
import ssl
import subprocess
import threading
import time
import tracemalloc
from types import SimpleNamespace

import pytest

from wmcore import WatermarkError, detect_file
from wmcore.base import cancellable
from wmcore.finds import Find, fetching
from wmcore.finds.addresses import Place

PUBLIC = "93.184.216.34"


@pytest.fixture
def network(server, monkeypatch):
    """No name is really looked up, and every direct connection goes to the test's own server."""
    connect = socket.create_connection
    made = SimpleNamespace(names={}, wanted=[], port=int(server.url.rpartition(":")[2]))

    def look_up(host, port):
        with contextlib.suppress(ValueError):
            return [str(ipaddress.ip_address(host))]
        if host not in made.names:
            raise socket.gaierror
        return made.names[host]

    def to_the_server(address, *rest):
        made.wanted.append(address[0])
        return connect(("127.0.0.1", made.port), *rest)

    monkeypatch.setattr(fetching, "look_up", look_up)
    monkeypatch.setattr(socket, "create_connection", to_the_server)
    return made


def raw(reply):
    return lambda request: request.wfile.write(reply) and None


def echo(header):
    return lambda request: str(request.headers[header]).encode()


def redirect(to):
    def answer(request):
        request.send_response(302)
        request.send_header("Location", to)
        request.end_headers()

    return answer


def endless(header, chunk, pause=0):
    def answer(request):
        request.wfile.write(header)
        while True:
            request.wfile.write(chunk)
            time.sleep(pause)

    return answer


def test_a_picture_or_a_pages_pictures_are_fetched_and_nothing_else(marked, server):
    page = b'<html><base href="/m/"><a href="/next"></a><img src="\xc3\xa9 1.jpg">'
    page += b'<img src="gone.jpg"><img src="file:///a.jpg">'
    server.pages.update({"/": redirect("/shop"), "/shop": page, "/m/%C3%A9%201.jpg": marked})
    assert detect_file(f"{server.url}/m/é 1.jpg", "k").part == ""
    found = detect_file(server.url, "k")
    assert (found.message, found.part) == ("hi", f"{server.url}/m/é 1.jpg")
    assert [each.reason for each in found.unchecked] == [
        "its server answers 404",
        "it is not an http or https address",
    ]
    assert "/next" not in server.asked


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        (b"<html><script>show()</script>", "screenshot"),
        (lambda request: request.send_error(403), "screenshot"),
        (redirect("/"), "redirects more than"),
        (redirect("file:///a.jpg"), "not an http"),
        (endless(b"HTTP/1.0 200 OK\r\n\r\n", bytes(1 << 20)), "larger than the limit|too slow"),
        (endless(b"HTTP/1.0 200 OK\r\nSlow: ", b"a", 0.05), "too slow"),
        (endless(b"", b"HTTP/1.1 103 Hints\r\n\r\n", 0.05), "too slow"),
        (raw(b"HTTP/1.0 200 OK\r\nContent-Length: 9\r\n\r\nshort"), "cut short"),
        (raw(b"HTTP/1.0 200 OK\r\nContent-Length: 999999999\r\n\r\n"), "larger than the limit"),
        (raw(b"HTTP/1.0 200 OK\r\nContent-Encoding: gzip\r\n\r\nplain"), "broken"),
        (raw(b"rubbish"), "broken"),
    ],
)
def test_a_bad_reply_gets_a_sentence(server, monkeypatch, page, cause):
    monkeypatch.setattr(fetching, "REPLY_SECONDS", 1.5)
    server.pages["/"] = page
    with pytest.raises(WatermarkError, match=cause):
        detect_file(server.url, "k")


@pytest.mark.parametrize(
    "private",
    [
        "127.0.0.1",
        "10.1.2.3",
        "192.168.0.9",
        "169.254.1.1",
        "100.64.0.1",
        "0.0.0.0",
        "::1",
        "fd00::1",
        "::ffff:10.0.0.1",
        "64:ff9b::a00:1",
    ],
)
def test_a_public_page_cannot_lead_to_a_private_address(marked, server, network, private):
    network.names["shop.example"] = [PUBLIC]
    network.names.update({"inside.example": [private], "both.example": [PUBLIC, private]})
    links = ["http://inside.example/a.jpg", "//both.example/a.jpg", "/moved", "/a.jpg"]
    page = "<html>" + "".join(f'<img src="{link}">' for link in links)
    server.pages.update({"/": page.encode(), "/moved": redirect(links[0]), "/a.jpg": marked})
    found = detect_file("http://shop.example/", "k")
    assert [each.part for each in found.marks] == ["http://shop.example/a.jpg"]
    assert ["private address" in each.reason for each in found.unchecked] == [True] * 3
    assert set(network.wanted) == {PUBLIC}


@pytest.mark.parametrize("host", ["straße.test", "STRAßE。test", "stra%C3%9Fe.test"])
def test_a_name_is_asked_for_by_idna_2008(server, network, host):
    network.names["xn--strae-oqa.test"] = [PUBLIC]
    server.pages["/"] = echo("Host")
    assert fetching.fetch(f"http://{host}/").data == b"xn--strae-oqa.test"


def test_interim_replies_are_passed_over(server):
    hint = b"HTTP/1.1 103 Early Hints\r\nLink: </a.css>\r\n\r\n"
    server.pages["/"] = raw(2 * hint + b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nhi")
    assert fetching.fetch(server.url).data == b"hi"


def test_a_pages_pictures_get_a_referer_and_another_site_only_its_origin(server, network):
    network.names.update({"shop.test": [PUBLIC], "cdn.test": [PUBLIC]})
    page = b'<html><img src="/r"><img src="/moved"><img src="//cdn.test/r">'
    server.pages.update({"/p?token=1": page, "/r": echo("Referer"), "/moved": redirect("/r")})
    sent = [each.data for each in Find("http://me:secret@shop.test/p?token=1#top")]
    assert sent == [*[b"http://shop.test/p?token=1"] * 2, b"http://shop.test/"]
    assert fetching.fetch("http://shop.test/moved").data == b"None"
    assert Place.of("https://shop.test/p").referer_for(Place.of("http://shop.test/")) is None


def test_a_compressed_reply_is_unpacked_within_the_limit(server):
    start = b"HTTP/1.0 200 OK\r\nContent-Encoding: gzip\r\n\r\n"
    server.pages["/"] = raw(start + gzip.compress(b"hi"))
    server.pages["/big"] = raw(start + gzip.compress(bytes(60 << 20), 1))
    assert fetching.fetch(server.url).data == b"hi"
    tracemalloc.start()
    with pytest.raises(WatermarkError, match="larger than the limit of 1 MB"):
        fetching.fetch(f"{server.url}/big", limit=1 << 20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12 << 20


def test_a_wait_can_be_cancelled(server):
    cancel, done = threading.Event(), threading.Event()
    server.pages["/"] = lambda request: cancel.set() or (done.wait(10) and None)
    with cancellable(cancel):
        fetching.fetch(server.url)
        pytest.fail("it went on")
    done.set()


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """A file with a certificate for shop.test and the loopback address, and its key."""
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    folder = tmp_path_factory.mktemp("tls")
    # Not every installation has a configuration of its own.
    (folder / "openssl.cnf").write_text("[req]\ndistinguished_name=name\n[name]\n")
    command = (
        "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=Test -keyout key -out cert "
        "-config openssl.cnf -addext basicConstraints=critical,CA:true "
        "-addext subjectAltName=DNS:shop.test,IP:127.0.0.1"
    )
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    (folder / "both").write_text((folder / "cert").read_text() + (folder / "key").read_text())
    return folder / "both"


@pytest.fixture
def relay(server, certificate, monkeypatch):
    """Starts a front for `server` that speaks TLS, is a proxy, or both. Its `heads` gather."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))

    def start(*, is_secure, tunnels_to=None):
        heads = []

        class Handler(socketserver.BaseRequestHandler):
            def handle(self):
                with contextlib.suppress(OSError), socket.socket() as far:
                    near = self.request
                    near = context.wrap_socket(near, server_side=True) if is_secure else near
                    heads.append(head := near.recv(1 << 16))
                    if not head.startswith(b"CONNECT"):
                        far.connect(("127.0.0.1", int(server.url.rpartition(":")[2])))
                        far.sendall(head)
                    elif tunnels_to:
                        far.connect(("127.0.0.1", tunnels_to))
                        near.sendall(b"HTTP/1.0 200 OK\r\n\r\n")
                    else:
                        near.sendall(b"HTTP/1.0 403 No\r\n\r\n")
                        return
                    while ready := select.select([near, far], [], [], 10)[0]:
                        if not (data := ready[0].recv(1 << 16)):
                            return
                        (far if ready[0] is near else near).sendall(data)

        running = stack.enter_context(socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=running.serve_forever, args=(0.02,)).start()
        stack.callback(running.shutdown)
        return SimpleNamespace(port=running.server_address[1], heads=heads)

    with contextlib.ExitStack() as stack:
        yield start


def test_a_certificate_must_be_for_the_name_that_was_asked_for(server, network, relay):
    network.names.update({"shop.test": [PUBLIC], "other.test": [PUBLIC]})
    network.port, server.pages["/"] = relay(is_secure=True).port, echo("Host")
    assert fetching.fetch("https://shop.test/").data == b"shop.test"
    with pytest.raises(WatermarkError, match="certificate is not trusted"):
        fetching.fetch("https://other.test/")


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_https_goes_through_the_proxy_which_alone_sees_its_password(
    server, network, relay, monkeypatch, scheme
):
    proxy = relay(is_secure=scheme == "https", tunnels_to=relay(is_secure=True).port)
    monkeypatch.setenv("https_proxy", f"{scheme}://me:p%40ss@127.0.0.1:{proxy.port}")
    monkeypatch.setenv("no_proxy", "elsewhere.test")
    server.pages["/"] = echo("Proxy-Authorization")
    assert fetching.fetch("https://shop.test/").data == b"None"
    assert proxy.heads[0].startswith(b"CONNECT shop.test:443 ")
    assert base64.b64encode(b"me:p@ss") in proxy.heads[0]
    assert network.wanted == []
    with pytest.raises(WatermarkError, match="certificate is not trusted"):
        fetching.fetch("https://other.test/")


def test_behind_a_proxy_a_page_leads_only_where_it_can_be_checked(server, network, monkeypatch):
    """The server plays the proxy, so it is asked for whole addresses."""
    monkeypatch.setenv("http_proxy", server.url.removeprefix("http://"))
    monkeypatch.setenv("no_proxy", "direct.test")
    network.names.update({"cdn.test": [PUBLIC], "direct.test": [PUBLIC], "in.test": ["10.0.0.1"]})
    hosts = ["shop.test", "cdn.test", "direct.test", "in.test", "10.0.0.1", "unknown.test"]
    page = "<html>" + "".join(f'<img src="//{host}/a">' for host in hosts)
    allowed = ["http://shop.test/", "http://shop.test/a", "http://cdn.test/a", "/a"]
    server.pages.update(dict.fromkeys(allowed, b"a") | {allowed[0]: page.encode()})
    obstacles = [each.obstacle for each in Find("http://shop.test/")]
    assert ["private" in each for each in obstacles] == [False] * 3 + [True] * 3
    assert (server.asked, network.wanted) == (allowed, [PUBLIC])


def test_a_fault_of_the_proxy_is_said_to_be_its(network, relay, monkeypatch):
    monkeypatch.setenv("no_proxy", "elsewhere.test")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        causes = {
            f"me:secret@127.0.0.1:{deaf.getsockname()[1]}": r"http://127\S+ cannot be reached",
            f"127.0.0.1:{relay(is_secure=False).port}": r"proxy \S+ answers 403",
            "socks5://127.0.0.1:1": "proxy that is set is not",
        }
        for address, cause in causes.items():
            monkeypatch.setenv("https_proxy", address)
            with pytest.raises(WatermarkError, match=cause):
                fetching.fetch("https://shop.test/")
