"""The user's own Prefect settings, read without importing Prefect unless one may be set."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from _pvte_shared.errors import InputError
from pipelines._server.leases import ServerFolder


def callers_url() -> str | None:
    """Of the server that runs the flow or task from which pvte was called."""
    if "prefect" not in sys.modules:
        return None
    from prefect.context import FlowRunContext, TaskRunContext

    caller = FlowRunContext.get() or TaskRunContext.get()
    return str(caller.client.api_url) if caller else None


def configured_url() -> str | None:
    if "prefect" in sys.modules and (url := _settings().api.url):
        return str(url)
    return os.environ.get("PREFECT_API_URL") or (_settings().api.url if _in_file("url") else None)


def server_password() -> str | None:
    """The auth string that the user wants a server of theirs to ask for."""
    if password := os.environ.get("PREFECT_SERVER_API_AUTH_STRING"):
        return password
    secret = _settings().server.api.auth_string if _in_file("auth_string") else None
    return secret.get_secret_value() if secret else None


@contextmanager
def explained() -> Iterator[None]:
    """Prefect checks its settings as it is imported, and raises what pydantic makes of them."""
    try:
        yield
    except ValidationError as error:
        if not error.title.endswith("Settings"):
            raise
        problem = error.errors()[0]
        raise InputError(
            f"Prefect refuses your setting {'.'.join(map(str, problem['loc']))}: {problem['msg']}. "
            "Mend it in the environment or in your Prefect profile, or use --direct."
        ) from None


def _in_file(word: str) -> bool:
    profiles = os.environ.get("PREFECT_PROFILES_PATH", ServerFolder().home / "profiles.toml")
    marks = {
        profiles: word,
        ".env": "prefect",
        "prefect.toml": "",
        "pyproject.toml": "tool.prefect",
    }
    return any(
        Path(name).is_file() and mark in Path(name).read_text(errors="replace").lower()
        for name, mark in marks.items()
    )


def _settings() -> Any:
    from prefect.settings import get_current_settings

    return get_current_settings()
