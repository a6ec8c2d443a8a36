"""`wpcn explore`: a local page on a link. Its libraries are an optional extra."""

import contextlib
import shlex
import sys
from importlib.util import find_spec
from typing import Annotated

import typer

from wpcn.cli.options import LinkFile
from wpcn.support.errors import WpcnError


def explore(
    link: LinkFile = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="With 0, any port that is free.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Open a local page on which to change a link, sweep it and size it."""
    if find_spec("shiny") is None:
        raise WpcnError(f"wpcn explore needs the extra `explore`; install it with: {_install()}")
    with contextlib.suppress(KeyboardInterrupt):
        from wpcn.explore.serving import serve

        serve(link, port, open_browser=not no_browser)
    print("\nStopped.")


def _install() -> str:
    """Name the extra's libraries, not `wpcn[explore]`: that is not on PyPI."""
    from importlib import metadata

    wanted = []
    with contextlib.suppress(metadata.PackageNotFoundError):
        parts = (each.partition(";") for each in metadata.requires("wpcn") or ())
        wanted = [library.strip() for library, _, marker in parts if "explore" in marker]
    return shlex.join([sys.executable, "-m", "pip", "install", *(wanted or ["shiny"])])
