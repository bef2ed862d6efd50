"""What kgneo costs before it does any work: python benchmarks/startup.py

Each command is timed in turn with its peer, and the medians are compared.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from kgneo.server import LocalServer

KGNEO = str(Path(sys.executable).with_name("kgneo"))
ROUNDS = 21


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def command(*words):
    return lambda: subprocess.run(words, check=True, capture_output=True)


def compare(name, work):
    peer = command(sys.executable, "-c", "import click")
    pairs = [(seconds(work), seconds(peer)) for _ in range(ROUNDS)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    print(f"{name}: {ours * 1000:.1f} ms, {ours / theirs:.2f} x `import click` ({theirs * 1000:.0f} ms)")


def main():
    print(f"load average {os.getloadavg()[0]:.1f}")
    compare("kgneo --help", command(KGNEO, "--help"))
    with tempfile.TemporaryDirectory() as home:
        os.environ["KGNEO_HOME"] = home
        server = LocalServer()
        try:
            for name in ("first start", "later start"):
                server.stop()
                took = seconds(server.start)
                process = psutil.Process(server.status().pid)
                cpu, megabytes = sum(process.cpu_times()[:2]), process.memory_info().rss >> 20
                print(f"{name}: {took:.1f} s, {cpu:.1f} s of CPU, {megabytes} MB")
            compare("kgneo server start, already running", command(KGNEO, "server", "start"))
            compare("LocalServer().start(), already running", lambda: LocalServer().start())
        finally:
            print(f"stop: {seconds(server.stop):.1f} s")


if __name__ == "__main__":
    main()
