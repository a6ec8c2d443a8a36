"""What the server refuses, and the command's failures."""

import asyncio
import socket

import pytest

from wpcn.cli import explore as command
from wpcn.explore.guard import guarded
from wpcn.explore.serving import serve
from wpcn.support.errors import InputError, WpcnError

OWN = "127.0.0.1:8000"


def reaches_the_app(kind, host, origin, method="GET"):
    reached = []

    async def app(scope, receive, send):
        reached.append(scope)

    async def send(message):
        pass

    headers = [(b"host", host.encode())] + [(b"origin", origin.encode())] * bool(origin)
    asyncio.run(guarded(app)({"type": kind, "method": method, "headers": headers}, None, send))
    return bool(reached)


@pytest.mark.parametrize("kind", ["http", "websocket"])
def test_only_its_own_host_and_origin_are_served(kind):
    assert reaches_the_app(kind, OWN, f"http://{OWN}")
    assert reaches_the_app(kind, "localhost:9000", "http://localhost:9000")  # through a tunnel
    assert reaches_the_app(kind, OWN, "") == (kind == "http")
    for host in ("other.test:8000", "localhost.other.test", ""):
        assert not reaches_the_app(kind, host, f"http://{host}")
    for origin in ("http://other.test", "http://127.0.0.1:8001", "null"):
        assert not reaches_the_app(kind, OWN, origin)


def test_no_request_can_store_a_file():
    assert not reaches_the_app("http", OWN, f"http://{OWN}", "POST")


def test_a_port_in_use_and_a_missing_link_are_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(WpcnError, match=f"^port {port} is in use; give another --port"):
            serve(None, port, open_browser=False)
    with pytest.raises(InputError, match=r"none\.yaml"):
        serve(tmp_path / "none.yaml", 0, open_browser=False)


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(command, "find_spec", lambda name: None)
    with pytest.raises(WpcnError, match=r"install it with: .*python.* -m pip install '?shiny"):
        command.explore()
