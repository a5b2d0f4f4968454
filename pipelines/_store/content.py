"""What a file will hold, while it waits to be stored: in memory, or on disk if it is large."""

import weakref
from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import Any

import pyarrow as pa

_CHUNK_BYTES = 1 << 20


class LargeContent:
    """A temporary file without a name, which the system removes even after kill -9."""

    def __init__(self) -> None:
        self.file = TemporaryFile()  # noqa: SIM115 (it is closed when this object goes)
        weakref.finalize(self, self.file.close)

    def __reduce__(self) -> tuple[Any, ...]:
        """Go to another process as bytes, since that may be on another machine."""
        self.file.seek(0)
        return bytes, (self.file.read(),)


Content = bytes | LargeContent


def opened(content: Content) -> Any:
    """Return something from which PyArrow can read it."""
    return pa.BufferReader(content) if isinstance(content, bytes) else content.file


def chunks_of(content: Content) -> Iterator[bytes]:
    if isinstance(content, bytes):
        yield content
        return
    content.file.seek(0)
    yield from iter(lambda: content.file.read(_CHUNK_BYTES), b"")
