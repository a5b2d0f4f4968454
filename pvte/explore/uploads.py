"""What users have brought to the page. The browser knows each file by a token, never by a path."""

import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import AsyncIterator
from pathlib import Path, PureWindowsPath

from pvte_common.errors import InputError
from pvte_common.table_files import MAX_BYTES

MAX_BYTES_IN_ALL = 2 * MAX_BYTES
_KEPT_S = 7 * 24 * 3600  # after the last use
_TOKEN_LENGTH = 24


class Uploads:
    """They outlast the server, each in a folder that is named after its content."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._in_place: dict[str, Path] = {}
        folder.mkdir(exist_ok=True)
        self._tidy()

    def leave_in_place(self, path: Path) -> str:
        """Admit a file that the study on the command line names."""
        token = token_of(os.fsencode(path))
        self._in_place[token] = path
        return token

    def find(self, token: str, name: str) -> Path:
        if path := self._path(token):
            return path
        raise InputError(f"{name} is no longer here. Choose that file once more.")

    def has(self, token: str) -> bool:
        return self._path(token) is not None

    def _path(self, token: str) -> Path | None:
        if token in self._in_place:
            return self._in_place[token]
        is_token = re.fullmatch(f"[0-9a-f]{{{_TOKEN_LENGTH}}}", token)
        return next(iter(self.files_of(token)), None) if is_token else None

    def without_folders(self, message: str) -> str:
        """Name an upload as its user knows it."""
        return re.sub(rf"{re.escape(str(self.folder))}.\w+.", "", message)

    def files_of(self, token: str) -> list[Path]:
        files = [path for path in (self.folder / token).rglob("*") if path.is_file()]
        if files:
            os.utime(self.folder / token)
        return files

    async def receive(self, name: str, chunks: AsyncIterator[bytes]) -> str:
        name = plain_name(name)
        digest, size = hashlib.sha256(name.encode()), 0
        with tempfile.TemporaryDirectory(dir=self.folder) as draft:
            with Path(draft, name).open("wb") as file:
                async for chunk in chunks:
                    size += len(chunk)
                    require_room(size)
                    digest.update(chunk)
                    file.write(chunk)
            token = token_of(digest.digest())
            (self.folder / token).mkdir(exist_ok=True)
            Path(draft, name).replace(self.folder / token / name)
        self._tidy()
        return token

    def _tidy(self) -> None:
        """Remove what has long been unused, and the least recently used beyond the limit."""
        size = 0
        for entry in sorted(self.folder.iterdir(), key=os.path.getmtime, reverse=True):
            size += sum(path.stat().st_size for path in entry.rglob("*"))
            if size > MAX_BYTES_IN_ALL or time.time() - entry.stat().st_mtime > _KEPT_S:
                shutil.rmtree(entry, ignore_errors=True)


def token_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_TOKEN_LENGTH]


def require_room(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError("The file is larger than the limit of 1 GiB. Split it by years.")


def plain_name(name: str) -> str:
    """Return a path's last part, in letters that any file system takes."""
    last = PureWindowsPath(name).name  # which splits at both kinds of slash
    plain = "".join(each if each.isprintable() and each not in '<>:"|?*' else "_" for each in last)
    plain = plain[-60:].strip(". ")
    return "upload" if not plain or PureWindowsPath(plain).is_reserved() else plain
