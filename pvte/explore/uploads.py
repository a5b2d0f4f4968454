"""What users have brought to the page. The browser knows each by a token, and never by a path."""

import secrets
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from pvte_common.errors import InputError
from pvte_common.table_files import MAX_BYTES
from weather import Weather

MAX_BYTES_IN_ALL = 2 * MAX_BYTES
_GONE = "That file is no longer here, as the page was started again. Choose it once more."


@dataclass(frozen=True)
class Upload:
    """A file, or a site's weather that needs none."""

    name: str  # of the site
    table: dict[str, Any] = field(default_factory=dict)  # its keys in a study
    path: Path | None = None
    weather: Weather | None = None


class Uploads:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._by_token: dict[str, Upload] = {}
        self._size = 0

    def add(self, upload: Upload) -> str:
        token = f"own-{secrets.token_hex(12)}"
        self._by_token[token] = upload
        return token

    def find(self, token: str) -> Upload:
        if token not in self._by_token:
            raise InputError(_GONE)
        return self._by_token[token]

    def has(self, token: str) -> bool:
        return token in self._by_token

    async def receive(self, name: str, chunks: AsyncIterator[bytes]) -> str:
        """Keep a file under its own name, in a folder of its own."""
        path = self.folder / secrets.token_hex(12) / plain_name(name)
        path.parent.mkdir()
        size = 0
        try:
            with path.open("wb") as file:
                async for chunk in chunks:
                    size += len(chunk)
                    self.require_room(size)
                    file.write(chunk)
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        self._size += size
        return self.add(Upload(path.stem, path=path))

    def require_room(self, size: int) -> None:
        if size > MAX_BYTES:
            raise InputError("The file is larger than the limit of 1 GiB. Split it by years.")
        if self._size + size > MAX_BYTES_IN_ALL:
            raise InputError("The uploads pass 2 GiB in all. Start `pvte explore` again.")


def plain_name(name: str) -> str:
    """Return a path's last part, in letters that any file system takes."""
    last = PureWindowsPath(name).name  # which splits at both kinds of slash
    plain = "".join(each if each.isprintable() and each not in '<>:"|?*' else "_" for each in last)
    plain = plain[-60:].strip(". ")
    return "upload" if not plain or PureWindowsPath(plain).is_reserved() else plain
