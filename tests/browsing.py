"""`wpcn explore` in a process of its own, and a real Chromium to look at it with."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys

from playwright.sync_api import sync_playwright

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
PATIENCE = 240_000
"""In ms. The first answer may have to compile the solvers."""


@contextlib.contextmanager
def served(*arguments):
    """Yield the server's process and its address. It ends with Ctrl-C, as in a terminal."""
    command = [sys.executable, "-m", "wpcn", "explore", "--no-browser", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, **pipes, start_new_session=True) as process:
        try:
            line = process.stdout.readline()
            address = re.search(r"http://\S+", line)
            assert address, line + process.stdout.read()
            yield process, address[0]
        finally:
            if process.poll() is None:
                interrupt(process)


def interrupt(process):
    """Press Ctrl-C, and return all that the server has printed since its address."""
    os.killpg(process.pid, signal.SIGINT)
    try:
        return process.communicate(timeout=20)[0]
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        raise


@contextlib.contextmanager
def chromium():
    """Yield the browser that WPCN_CHROMIUM names, or else the one on PATH."""
    names = os.environ.get("WPCN_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"
    path = next(filter(None, map(shutil.which, names)), None)
    assert path, "install Chromium, or set WPCN_CHROMIUM to its path"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


def settled(page, job="answer"):
    """Wait until a job's result is current and whole."""
    done = f".status#{job}_status:empty"
    page.locator(done).wait_for(state="attached", timeout=PATIENCE)


def opened(page, address):
    page.goto(address)
    page.locator("#value-error").wait_for(timeout=PATIENCE)
    settled(page)
    return page
