import contextlib
import http.server
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if sys.platform == "win32":
    # Off screen, Qt finds no fonts there by itself.
    os.environ.setdefault(
        "QT_QPA_FONTDIR", str(Path(__file__).parents[1] / "wmcore/library/report/fonts")
    )
# Test workers already fill the cores, and further threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def corpus():
    """The folder of public test pictures (photos, graphics, large, formats), if there is one."""
    folder = os.environ.get("WMSTUDIO_TEST_PICTURES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("WMSTUDIO_TEST_PICTURES does not name a folder")
    return Path(folder)


@pytest.fixture(scope="session")
def samples():
    """The sample photos that ship with the product."""
    return ROOT / "resources" / "samples"


@pytest.fixture(scope="session")
def fixtures():
    """Files stored by releases, which every later release must open."""
    return ROOT / "tests" / "fixtures"


@pytest.fixture(autouse=True)
def library_path(tmp_path_factory, monkeypatch):
    """No test sees the user's own library or presets."""
    path = tmp_path_factory.mktemp("library") / "library.wmlib"
    monkeypatch.setenv("WMSTUDIO_LIBRARY", str(path))
    monkeypatch.setenv("WMSTUDIO_PRESETS", str(path.parent / "presets"))
    return path


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    """No test's request goes to the user's own proxy."""
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def server():
    """A web server on the loopback address. Its `pages` are bytes, or functions of the request."""
    pages, asked = {}, []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            page = pages.get(self.path)
            with contextlib.suppress(OSError):
                page = page(self) if callable(page) else page or self.send_error(404)
                if page:
                    self.send_response(200)
                    if self.command == "POST":
                        self.send_header("Content-Type", "application/timestamp-reply")
                    self.send_header("Content-Length", str(len(page)))
                    self.end_headers()
                    self.wfile.write(page)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        thread = threading.Thread(target=running.serve_forever, args=(0.02,))
        thread.start()
        yield SimpleNamespace(
            url=f"http://127.0.0.1:{running.server_port}", pages=pages, asked=asked
        )
        running.shutdown()
        thread.join()


@pytest.fixture(scope="session")
def authority_files(tmp_path_factory):
    """A root, an intermediate and a timestamping certificate, all made by openssl."""
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    folder = tmp_path_factory.mktemp("authority")
    (folder / "serial").write_text("01")
    (folder / "openssl.cnf").write_text(
        "[req]\ndistinguished_name=name\n[name]\n"
        "[ca]\nbasicConstraints=critical,CA:true\nkeyUsage=keyCertSign\n"
        "[signer]\nextendedKeyUsage=critical,timeStamping\n"
        "basicConstraints=critical,CA:false\nkeyUsage=critical,digitalSignature\n"
        "[tsa]\ndefault_tsa=own\n[own]\nserial=serial\nsigner_cert=signer.pem\nsigner_key=signer.key\n"
        "certs=middle.pem\nsigner_digest=sha256\ndefault_policy=1.2.3.4\ndigests=sha256\n"
    )
    for name, issuer, kind in (
        ("root", "", "ca"),
        ("middle", "root", "ca"),
        ("signer", "middle", "signer"),
    ):
        issued = f"-CA {issuer}.pem -CAkey {issuer}.key" * bool(issuer)
        command = (
            f"openssl req -x509 -config openssl.cnf -extensions {kind} -newkey rsa:2048 -nodes "
            f"-days 2 -subj /CN=Test-{name} -keyout {name}.key -out {name}.pem {issued}"
        )
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def authority(server, authority_files):
    """`openssl ts -reply` behind the server. `queries` are all that it was sent."""
    queries = []

    def answer(request):
        queries.append(request.rfile.read(int(request.headers["Content-Length"])))
        (authority_files / "query.tsq").write_bytes(queries[-1])
        command = "openssl ts -reply -config openssl.cnf -queryfile query.tsq"
        return subprocess.run(command.split(), cwd=authority_files, capture_output=True).stdout

    server.pages["/stamp"] = answer
    return SimpleNamespace(
        url=f"{server.url}/stamp",
        roots=authority_files / "root.pem",
        queries=queries,
        answer=answer,
    )


@pytest.fixture(autouse=True)
def own_schemes():
    """A scheme that one test loads is unknown to the next."""
    yield
    if registry := sys.modules.get("wmcore.schemes.registry"):
        for name in filter(registry.source_of, registry.names()):
            registry.unload(name)


@pytest.fixture(scope="session")
def examples():
    return ROOT / "docs" / "examples"
