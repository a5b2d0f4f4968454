"""The user's own Prefect settings, read without importing Prefect unless one may be set."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pipelines.server.server_folder import ServerFolder
from pvte_common.errors import InputError


def calling_run_url() -> str | None:
    """Return the server's address if pvte was called from a Prefect flow or task."""
    if "prefect" not in sys.modules:
        return None
    from prefect.context import get_run_context

    with suppress(RuntimeError):  # no flow or task is running
        return str(get_run_context().client.api_url)
    return None


def configured_url() -> str | None:
    """Return the address of the user's own server, if they have configured one."""
    if "prefect" in sys.modules and (url := _settings().api.url):
        return str(url)
    if url := os.environ.get("PREFECT_API_URL"):
        return url
    return _settings().api.url if _files_may_set("url") else None


def server_password() -> str | None:
    """Return the user:password that the user wants their servers to ask for, if any."""
    if password := os.environ.get("PREFECT_SERVER_API_AUTH_STRING"):
        return password
    secret = _settings().server.api.auth_string if _files_may_set("auth_string") else None
    return secret.get_secret_value() if secret else None


@contextmanager
def settings_errors_explained() -> Iterator[None]:
    """Raise an InputError if Prefect rejects one of its settings as it is imported."""
    try:
        yield
    except ValidationError as error:
        if not error.title.endswith("Settings"):
            raise
        problem = error.errors()[0]
        raise InputError(
            f"Prefect refuses your setting {'.'.join(map(str, problem['loc']))}: {problem['msg']}. "
            "Correct it in the environment or in your Prefect profile, or use --direct."
        ) from None


def _files_may_set(word: str) -> bool:
    """Tell whether any of Prefect's settings files could hold a setting named with this word."""
    profiles = os.environ.get("PREFECT_PROFILES_PATH", ServerFolder().home / "profiles.toml")
    telltales = {
        profiles: word,
        ".env": "prefect",
        "prefect.toml": "",
        "pyproject.toml": "tool.prefect",
    }
    return any(
        Path(name).is_file() and text in Path(name).read_text(errors="replace").lower()
        for name, text in telltales.items()
    )


def _settings() -> Any:
    from prefect.settings import get_current_settings

    return get_current_settings()
