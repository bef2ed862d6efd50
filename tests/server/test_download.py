"""Downloads, from a small Maven repository that the test serves on loopback."""

import hashlib
import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from kgneo.errors import ServerError
from kgneo.progress import SILENT
from kgneo.server import releases
from kgneo.server.download import checked_jars

JAR = b"the bytes of a jar" * 100
RELEASE = releases.Release("1.0", "Main", (17,))


@pytest.fixture
def replies(tmp_path, monkeypatch):
    """What the repository sends for each request of the jar. When they run out, it has no such file."""
    replies = []

    class Repository(BaseHTTPRequestHandler):
        def do_GET(self):
            body = replies.pop(0) if replies and self.path == "/org/x/core/1.0/core-1.0.jar" else None
            self.send_response(404 if body is None else 200)
            self.send_header("Content-Length", str(len(body or b"")))
            self.end_headers()
            self.wfile.write(body or b"")

    (tmp_path / "1.0.txt").write_text(f"{hashlib.sha256(JAR).hexdigest()} org.x:core:1.0\n")
    monkeypatch.setattr(releases, "JAR_LISTS", tmp_path)
    for name, value in {"KGNEO_CACHE": "cache", "M2_REPO": "m2", "HOME": "."}.items():
        monkeypatch.setenv(name, str(tmp_path / value))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Repository) as server:
        remotes = {"test": f"http://127.0.0.1:{server.server_port}"}
        monkeypatch.setattr("jgo.maven._core.DEFAULT_REMOTE_REPOS", remotes)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield replies
        server.shutdown()


def fetched():
    return [path.read_bytes() for path in checked_jars(RELEASE, SILENT).iterdir()]


def test_a_jar_is_fetched_once(replies):
    replies += [JAR, JAR]
    assert fetched() == fetched() == [JAR]
    assert len(replies) == 1


def test_a_broken_download_is_tried_again(replies):
    replies += [JAR[:99], JAR]
    assert fetched() == [JAR]


@pytest.mark.parametrize(
    ("sent", "said"), [([b"another jar"] * 3, "checksum is wrong"), ([], "did not deliver")]
)
def test_a_jar_that_cannot_be_had_is_named_and_nothing_is_kept(replies, tmp_path, sent, said):
    replies += sent
    with pytest.raises(ServerError, match=rf"core-1\.0\.jar: .*{said}"):
        fetched()
    assert not list(tmp_path.rglob("*.jar"))


def test_a_jar_damaged_in_the_cache_is_replaced(replies):
    replies += [JAR, JAR]
    os.truncate(checked_jars(RELEASE, SILENT) / "core-1.0.jar", 99)
    assert fetched() == [JAR]


@pytest.mark.parametrize(("held", "downloads"), [(JAR, 0), (b"damaged", 1)], ids=["intact", "damaged"])
def test_mavens_own_copy_is_used_if_intact_and_never_changed(replies, tmp_path, held, downloads):
    own = tmp_path / "m2/org/x/core/1.0/core-1.0.jar"
    own.parent.mkdir(parents=True)
    own.write_bytes(held)
    replies.append(JAR)
    assert (fetched(), 1 - len(replies), own.read_bytes()) == ([JAR], downloads, held)
