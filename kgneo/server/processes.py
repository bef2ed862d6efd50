"""Recognise and end a home's processes.

Each carries a mark on its command line that names its home and role. A pid alone proves nothing, since
the system reuses them.
"""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Literal

import psutil

STOP_SECONDS = 120.0
POLL_SECONDS = 0.02

# It joins the console of the process with the given id, and presses Ctrl-C there.
_PRESS_CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
is_attached = kernel.AttachConsole(int(sys.argv[1])) and kernel.SetConsoleCtrlHandler(None, True)
sys.exit(not (is_attached and kernel.GenerateConsoleCtrlEvent(0, 0)))
"""


def mark(home: Path, role: Literal["server", "importer"]) -> str:
    return f"-Dkgneo.{role}={home}"


def carries(pid: int, mark: str) -> bool:
    try:
        return mark in psutil.Process(pid).cmdline()
    except (psutil.Error, ValueError):
        return False


def find(mark: str) -> int | None:
    """Search all processes, for one whose starter died before it could record the pid."""
    named_java = (process for process in psutil.process_iter(["name"]) if "java" in str(process.info["name"]))
    return next((process.pid for process in named_java if carries(process.pid, mark)), None)


def _ask_to_end(process: psutil.Process) -> None:
    """On Windows `terminate` kills, and Neo4j would have to recover at its next start."""
    command = [sys.executable, "-c", _PRESS_CTRL_C, str(process.pid)]
    if sys.platform != "win32" or subprocess.run(command, capture_output=True, check=False).returncode:
        process.terminate()


def end(pid: int, patience: float = STOP_SECONDS) -> None:
    """Ask a process to end, kill it after `patience` seconds, and return once its files are closed."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        if patience:
            _ask_to_end(process)
        deadline = time.monotonic() + patience
        # In a container nothing may reap an orphan, so a zombie with no thread left counts as ended.
        while process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
            if time.monotonic() >= deadline:
                process.kill()
            time.sleep(POLL_SECONDS)
