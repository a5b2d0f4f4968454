"""Keep other web pages, other machines and this machine's other users away from the explorer.

The token is the first part of every path. A cookie would be sent to every port of 127.0.0.1, and
so to other users' servers too.
"""

import secrets

from platformdirs import user_state_path
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pvte_common.secret_files import make_private_folder, secret_in

_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; form-action 'none'; base-uri 'none'"
)
UPLOAD_PATH = "/upload"
_REFUSAL = "Open the whole address that `pvte explore` printed, which ends in its token."


def own_token() -> str:
    """Return the user's token. It is kept, so that an address outlasts a restart."""
    folder = user_state_path("pvte", appauthor=False) / "explore"
    make_private_folder(folder, "XDG_STATE_HOME")
    return secret_in(folder / "token", prefix="token-")


class OnlyOwnPage:
    """A foreign Host is a name that was pointed at loopback, and a foreign Origin another page."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token
        self._hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = _POLICY
                headers["X-Content-Type-Options"] = "nosniff"
                headers["Referrer-Policy"] = "same-origin"
            await send(message)

        if scope["type"] == "lifespan" or self._admits(scope):
            await self._app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            refusal = PlainTextResponse(_REFUSAL, 403)
            await refusal(scope, receive, send)

    def _admits(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        host = headers.get("host")
        own_origin = f"http://{host}"
        token, _, rest = scope["path"].removeprefix("/").partition("/")
        # Shiny's own uploads would have no limit, and would lie outside the folder for uploads.
        only_reads = scope.get("method", "GET") in ("GET", "HEAD")
        is_known_path = only_reads or f"/{rest}" == UPLOAD_PATH
        return (
            secrets.compare_digest(token.encode(errors="replace"), self._token.encode())
            and host in self._hosts
            and headers.get("origin", own_origin) == own_origin
            and is_known_path
        )
