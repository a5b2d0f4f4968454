"""Keep other web pages, other machines and this machine's other users away from the explorer.

The token is the first part of every path. A cookie would be sent to every port of 127.0.0.1, and
so to other users' servers too.
"""

import secrets
from pathlib import Path

from platformdirs import user_state_path
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pvte_common.server_access import guarded, make_private_folder, secret_in

_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; form-action 'none'; base-uri 'none'"
)
UPLOAD_PATH = "/upload"
_REFUSAL = "Open the whole address that `pvte explore` printed, which ends in its token."


def own_folder() -> Path:
    """Return the folder, which only the user can open, of all that outlasts a restart."""
    folder = user_state_path("pvte", appauthor=False) / "explore"
    make_private_folder(folder, "XDG_STATE_HOME")
    return folder


def own_token() -> str:
    return secret_in(own_folder() / "token", prefix="token-")


def only_own_page(app: ASGIApp, token: str) -> ASGIApp:
    def admits(scope: Scope) -> bool:
        given, _, rest = scope["path"].removeprefix("/").partition("/")
        has_token = secrets.compare_digest(given.encode(errors="replace"), token.encode())
        # Shiny's own uploads would have no limit, and would lie outside the folder for uploads.
        only_reads = scope.get("method", "GET") in ("GET", "HEAD")
        return has_token and (only_reads or f"/{rest}" == UPLOAD_PATH)

    async def with_policy(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = _POLICY
                headers["X-Content-Type-Options"] = "nosniff"
                headers["Referrer-Policy"] = "same-origin"
            await send(message)

        await app(scope, receive, send_with_policy)

    return guarded(with_policy, _REFUSAL, admits)
