"""Processes that pay for their imports once, and then serve job after job."""

import atexit
import contextlib
import json
import os
import subprocess
import sys
import threading

from wpcn.conductor.interrupts import was_interrupted
from wpcn.support.fingerprint import PACKAGE
from wpcn.support.orders import END

_PATIENCE = 0.2
"""Seconds between a waiting job's chances to meet Ctrl-C."""


class _Worker:
    """One `python -m MODULE`. It ends when its input closes."""

    def __init__(self, module: str) -> None:
        search_path = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.getenv("PYTHONPATH")]))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            env=os.environ | {"PYTHONPATH": search_path, "PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        )
        self._status: int | None = None
        self._said = ""

    def ask(self, order: object) -> tuple[int, str]:
        assert self.process.stdin is not None
        with contextlib.suppress(BrokenPipeError):  # its last words say why
            print(json.dumps(order), file=self.process.stdin, flush=True)
        self._status, self._said = None, ""
        listener = threading.Thread(target=self._listen, daemon=True)
        listener.start()
        while listener.is_alive():
            listener.join(_PATIENCE)
        return self.process.wait() if self._status is None else self._status, self._said

    def _listen(self) -> None:
        with contextlib.suppress(ValueError):  # closed by an interrupt
            for line in self.process.stderr or ():
                words, ended, status = line.partition(END)
                self._said += words
                if ended:
                    self._status = int(status)
                    return

    def close(self) -> None:
        with contextlib.suppress(BrokenPipeError), self.process:
            pass


_idle: dict[object, list[_Worker]] = {}
"""By the module, and the folder and the environment that they started in."""


@atexit.register
def _close_all() -> None:
    while _idle:
        for worker in _idle.popitem()[1]:
            worker.close()


def _take(idle: list[_Worker], module: str) -> _Worker:
    with contextlib.suppress(IndexError):
        while (worker := idle.pop()).process.poll() is not None:
            worker.close()
        return worker
    return _Worker(module)


def ask(module: str, order: object) -> tuple[str, str]:
    """Have an idle or a new worker carry out an order. Return why it failed, and all it said."""
    idle = _idle.setdefault((module, os.getcwd(), frozenset(os.environ.items())), [])
    worker = _take(idle, module)
    try:
        status, said = worker.ask(order)
        if status and was_interrupted():  # a terminal sends Ctrl-C to the worker too
            raise KeyboardInterrupt
    except BaseException:
        worker.process.kill()
        raise
    finally:
        idle.append(worker)
    return (said.strip().splitlines() or [f"exit status {status}"])[-1] if status else "", said
