"""Bring a home's server process up. The caller holds the home's lock."""

import os
import subprocess
import threading
import time
from dataclasses import replace

from kgneo.errors import ServerError
from kgneo.progress import Progress
from kgneo.server import java, processes, settings
from kgneo.server.home import Home, State
from kgneo.server.releases import Release

# Generous, because after a crash Neo4j replays its transaction log before it answers.
START_SECONDS = 900.0


def launch(home: Home, release: Release, progress: Progress) -> State:
    """Start the server and wait until it takes statements. The returned state is not yet remembered."""
    heap = f"-Xmx{settings.heap_megabytes()}m"
    command = [*java.java_command(release, progress), heap, processes.mark(home.root, "server")]
    command += [release.main_class, "--console-mode"]  # Otherwise Neo4j does not say that it has started.
    command += [f"--home-dir={home.root}", f"--config-dir={home.root / 'conf'}"]
    settings.seed_password(home)
    earlier = home.state()
    port = earlier.port if earlier else settings.free_port()
    for _ in range(3):
        if not settings.is_free(port):
            taken, port = port, settings.free_port()
            progress.note(f"Port {taken} is taken, so the local Neo4j moves to port {port}.")
        settings.write_settings(home, release, port)
        home.remember(state := State(release.version, port))
        with progress.task(f"Starting Neo4j {release.version}"):
            process = java.spawn(command, home.root, home.console, cwd=home.root)
            if _became_ready(process, home):
                return replace(state, pid=process.pid)
        if settings.is_free(port):  # Otherwise another program took it while Java was starting.
            break
    raise ServerError(f"the local Neo4j did not start: {java.complaint(home.console)}; see {home.console}")


def _became_ready(process: subprocess.Popen[bytes], home: Home) -> bool:
    """Watch the log rather than the port, where another program might answer."""
    deadline = time.monotonic() + START_SECONDS
    try:
        while b" Started." + os.linesep.encode() not in home.console.read_bytes():
            if process.poll() is not None:
                return False
            if time.monotonic() > deadline:
                raise ServerError(f"the local Neo4j did not start in {START_SECONDS:g} s; see {home.console}")
            time.sleep(processes.POLL_SECONDS)
    except BaseException:
        processes.end(process.pid)
        process.wait()
        raise
    threading.Thread(target=process.wait, name="kgneo-reaper", daemon=True).start()
    return True
