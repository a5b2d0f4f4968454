"""Secrets that keep the machine's other users out of pvte's servers."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from pvte_common.errors import RunError

_OF_OTHERS = 0o077  # the permissions of the group and of everyone else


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
        file.unlink(missing_ok=True)
        file.touch(mode=0o600)
        file.write_text(f"{secret}\n", encoding="ascii")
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
