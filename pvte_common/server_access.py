"""What keeps other web pages, and the machine's other users, out of pvte's two servers."""

import os
import secrets
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock

from pvte_common.errors import RunError
from pvte_common.whole_files import replacing

_OF_OTHERS = 0o077  # the permissions of the group and of everyone else
Application = Callable[[Any, Any, Any], Awaitable[None]]  # as ASGI defines it


def guarded(
    app: Application, refusal: str, admits: Callable[[Any], bool] = lambda scope: True
) -> Application:
    """Wrap an app to answer only its own pages, and only the requests that it `admits`."""

    async def guard(scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] == "lifespan" or (_is_own(dict(scope["headers"])) and admits(scope)):
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            headers = [(b"content-type", b"text/plain")]
            await send({"type": "http.response.start", "status": 403, "headers": headers})
            await send({"type": "http.response.body", "body": refusal.encode()})

    return guard


def _is_own(headers: dict[bytes, bytes]) -> bool:
    """A foreign Host is a name that was pointed at loopback, and a foreign Origin another page."""
    host = headers.get(b"host", b"")
    return (
        host.split(b":")[0] in (b"127.0.0.1", b"localhost")
        and headers.get(b"origin", b"http://" + host) == b"http://" + host
        and headers.get(b"sec-fetch-dest") not in (b"iframe", b"frame", b"embed", b"object")
    )


def make_private_folder(folder: Path, variable: str) -> None:
    """Make a folder that only its owner can enter. `variable` moves it, if it cannot be so."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not _is_private(folder):
            folder.chmod(0o700)
    except OSError as error:
        raise _not_private(folder, variable, str(error.strerror)) from None
    if not _is_private(folder):
        raise _not_private(folder, variable, "it stays open to other users")


def secret_in(file: Path, prefix: str = "") -> str:
    """Return the secret in a file of a private folder, which is generated on first use."""
    with FileLock(file.with_suffix(".lock")):
        with suppress(FileNotFoundError, UnicodeError):
            kept = file.read_text(encoding="ascii").strip()
            if kept and _is_private(file):  # or else someone may have read it
                return kept
        secret = prefix + secrets.token_hex(24)
        with replacing(file, mode=0o600) as draft:
            draft.write_text(f"{secret}\n", encoding="ascii")
        return secret


def _is_private(path: Path) -> bool:
    if os.name != "posix":
        return True  # Windows has no such modes, and closes a user's own folders to others
    status = path.stat()
    return status.st_uid == os.geteuid() and not status.st_mode & _OF_OTHERS


def _not_private(folder: Path, variable: str, reason: str) -> RunError:
    return RunError(
        f"pvte keeps a secret in {folder}, and cannot make that folder yours alone: {reason}. "
        f"Set {variable} to a folder of your own."
    )
