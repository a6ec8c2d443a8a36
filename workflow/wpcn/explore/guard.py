"""What the server refuses, and what it forbids the browser to load."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from wpcn.curves.file import MAX_BYTES

LOOPBACK = "127.0.0.1"
MAX_MESSAGE_BYTES = 2 * MAX_BYTES
"""Of the websocket, which alone takes input. It holds the largest curve, in base64."""
_HEADERS = {
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' data:; "
    "frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


def guarded(app: ASGIApp) -> ASGIApp:
    """Serve only the page itself: refuse a foreign Host or Origin, and any request with a body."""

    async def same_origin(scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await (_refusal(scope) or app)(scope, receive, with_headers)

    return TrustedHostMiddleware(same_origin, [LOOPBACK, "localhost"], www_redirect=False)


def _refusal(scope: Scope) -> ASGIApp | None:
    if scope["type"] == "lifespan":
        return None
    headers = Headers(scope=scope)
    origins, own = headers.getlist("origin"), [f"http://{headers['host']}"]
    if scope["type"] == "websocket":
        return None if origins == own else WebSocketClose()
    if origins not in ([], own):
        return PlainTextResponse("Invalid origin header", 403)
    if scope["method"] not in ("GET", "HEAD"):
        return PlainTextResponse("Method not allowed", 405, {"Allow": "GET, HEAD"})
    return None
