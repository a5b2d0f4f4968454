"""Writing a file whole or not at all."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[Path]:
    """Give a draft to write, which takes the file's place only once it is complete."""
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}.part{path.suffix}")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft.touch(mode)
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
