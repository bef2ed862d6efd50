"""What a local server is told before it starts: its settings, memory, port and first password."""

import hashlib
import os
import re
import secrets
import shutil
import socket
from contextlib import suppress
from pathlib import Path

import psutil

from kgneo.errors import InputError, ServerError
from kgneo.server.home import Home, write_private
from kgneo.server.releases import Release

HOST = "127.0.0.1"
USER = "neo4j"

# Below the ports that systems hand to outgoing connections, so that a home's port is still free next time.
PORTS = range(20000, 32768)

_MEGABYTE = 1 << 20
_MEMORY_LIMITS = (Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"))

_SETTINGS = {
    "server.default_listen_address": HOST,
    "server.http.enabled": "false",
    "server.https.enabled": "false",
    "dbms.usage_report.enabled": "false",
    "internal.dbms.dump_diagnostics": "false",
    # A single server never lags, so a bookmark that it has not reached is from before an import.
    "db.transaction.bookmark_ready_timeout": "1s",
    # Neo4j's defaults reserve 256 MB of log for each database, and keep two days of it.
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.retention_policy": "keep_none",
}


def machine_memory() -> int:
    """Bytes of memory in this machine, or in this container if that is less."""
    sizes = [psutil.virtual_memory().total]
    for limit in _MEMORY_LIMITS:
        with suppress(OSError, ValueError):
            sizes.append(int(limit.read_text()))
    return int(min(sizes))


def heap_megabytes() -> int:
    return _megabytes("KGNEO_HEAP", least=128) or min(max(machine_memory() // 6 // _MEGABYTE, 512), 16384)


def page_cache_megabytes() -> int:
    return _megabytes("KGNEO_PAGECACHE", least=8) or max(machine_memory() // 3 // _MEGABYTE, 64)


def _megabytes(variable: str, least: int) -> int | None:
    if not (text := os.environ.get(variable, "").strip()):
        return None
    size = re.fullmatch(r"(\d+(?:\.\d+)?) ?([mg])i?b?", text.lower())
    megabytes = int(float(size[1]) * (1024 if size[2] == "g" else 1)) if size else 0
    if megabytes < least:
        raise InputError(f'{variable} is "{text}"; give a size of at least {least}m, such as 512m or 4g')
    return megabytes


def is_free(port: int) -> bool:
    try:
        socket.create_server((HOST, port)).close()
    except OSError:
        return False
    return True


def free_port() -> int:
    for _ in range(100):
        if is_free(port := secrets.choice(PORTS)):
            return port
    raise ServerError(f"found no port to listen on at {HOST}; set NEO4J_URI to a server of your own")


def write_settings(home: Home, release: Release, port: int) -> None:
    """Write conf/neo4j.conf: kgneo's settings, overruled by the user's, except for the Bolt address."""
    settings = {
        **_SETTINGS,
        **release.settings,
        "server.memory.pagecache.size": f"{page_cache_megabytes()}m",
        **_own_settings(home.own_settings),
        "server.bolt.listen_address": f"{HOST}:{port}",
        "server.bolt.advertised_address": f"{HOST}:{port}",
    }
    lines = ["# Rewritten at every start. Your own settings go in ../neo4j.conf."]
    lines += [f"{key}={value}" for key, value in settings.items()]
    write_private(home.root / "conf" / "neo4j.conf", "\n".join(lines) + "\n")


def _own_settings(path: Path) -> dict[str, str]:
    settings = {}
    lines = path.read_text("utf-8-sig", "replace").splitlines() if path.exists() else []
    for number, line in enumerate(map(str.strip, lines), 1):
        if line and not line.startswith("#"):
            key, equals, value = line.partition("=")
            if not equals:
                raise InputError(f"{path}, line {number}, is no setting; write it as name=value")
            settings[key.strip()] = value.strip()
    return settings


def seed_password(home: Home) -> None:
    """Give a server that has no accounts yet a generated password.

    This writes the file that `neo4j-admin dbms set-initial-password` would, a salted SHA-256 of 1,024
    rounds, because that command shows the password in the process list and costs a start of Java.
    """
    if (home.data / "databases" / "system").exists():
        return
    # Neo4j refuses to create its accounts' database beside the log of a deleted one.
    shutil.rmtree(home.data / "transactions" / "system", ignore_errors=True)
    if not home.password_file.exists():
        write_private(home.password_file, secrets.token_hex(24) + "\n")
    salt = secrets.token_bytes(32)
    digest = salt + home.password().encode()
    for _ in range(1024):
        digest = hashlib.sha256(digest).digest()
    write_private(home.data / "dbms" / "auth.ini", f"{USER}:SHA-256,{digest.hex()},{salt.hex()},1024:\n")
