"""Ends the processes that a library starts for us, even if we are killed outright."""

import os
import subprocess
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

_MARK = "HUBBENCH_FAMILY"


@contextmanager
def no_survivors() -> Iterator[None]:
    """Every process started in this block, and theirs, ends when this process does."""
    mark = uuid.uuid4().hex
    reaper = subprocess.Popen(
        [sys.executable, "-P", __file__, mark],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    _waiting.append(reaper)
    os.environ[_MARK] = mark
    try:
        yield
    finally:
        del os.environ[_MARK]


_waiting: list[subprocess.Popen[bytes]] = []
"""Holds each reaper's input open for as long as this process lives."""


def _marked(mark: str) -> list[psutil.Process]:
    processes = psutil.process_iter(["environ"])
    return [each for each in processes if (each.info["environ"] or {}).get(_MARK) == mark]


def _reap(mark: str) -> None:
    sys.stdin.read()
    for end in (psutil.Process.terminate, psutil.Process.kill):
        family = _marked(mark)
        for process in family:
            with suppress(psutil.Error):
                end(process)
        psutil.wait_procs(family, timeout=1)


if __name__ == "__main__":
    _reap(sys.argv[1])
