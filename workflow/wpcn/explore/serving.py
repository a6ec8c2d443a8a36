"""The server: Shiny's app behind the guard, on the loopback address."""

import errno
import os
import socket
import threading
import webbrowser
from pathlib import Path
from urllib.parse import parse_qs

import uvicorn
from shiny import App, Inputs, Outputs, Session, reactive
from starlette.types import ASGIApp

from wpcn.examples import SENSOR
from wpcn.explore.draft import Start
from wpcn.explore.guard import LOOPBACK, MAX_MESSAGE_BYTES, guarded
from wpcn.explore.page import page
from wpcn.explore.session import connect
from wpcn.explore.workers import Workers
from wpcn.support.errors import WpcnError


def starts_with(path: Path | None) -> dict[str, Start]:
    """Return the links that the page offers. It opens on the first."""
    own = {"file": Start.read(path, path.name)} if path else {}
    return own | {
        "paper": Start("The paper's link"),
        "sensor": Start.read(SENSOR, "Example sensor"),
    }


def app_for(starts: dict[str, Start], workers: Workers) -> ASGIApp:
    """Return the guarded app. The address's `?link=` picks one of `starts`."""

    def picked(query: str) -> str:
        asked = parse_qs(query.removeprefix("?")).get("link", [""])[0]
        return asked if asked in starts else next(iter(starts))

    def server(inputs: Inputs, outputs: Outputs, session: Session) -> None:
        with reactive.isolate():
            start = starts[picked(session.clientdata.url_search())]
        connect(inputs, outputs, session, start, workers)

    app = App(
        lambda request: page(starts, picked(request.url.query)),
        server,
        static_assets={"/static": Path(__file__).with_name("static")},
    )
    return guarded(app)


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        in_use = error.errno == errno.EADDRINUSE
        cause = "is in use" if in_use else f"cannot be opened ({os.strerror(error.errno or 0)})"
        raise WpcnError(f"port {port} {cause}; give another --port, or leave it out") from None


def serve(path: Path | None, port: int, open_browser: bool) -> None:
    """Serve the page until Ctrl-C.

    Args:
        path: A link's YAML file to open on, or None for the paper's link.
        port: On the loopback address. With 0, any that is free.
        open_browser: Whether to show the page in the user's browser.
    """
    starts = starts_with(path)
    with _listen(port) as listener:
        config = uvicorn.Config(
            app_for(starts, Workers()),
            log_level="error",
            proxy_headers=False,
            ws_max_size=MAX_MESSAGE_BYTES,
            timeout_graceful_shutdown=2,
        )
        address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
        print(f"The page is at {address} until you press Ctrl-C.", flush=True)
        if open_browser:  # a browser in the terminal would not return
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        uvicorn.Server(config).run([listener])
