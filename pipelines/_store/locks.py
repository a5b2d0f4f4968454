"""Locks as signs of life. The system frees a lock when its process dies, even by kill -9."""

from pathlib import Path

from filelock import FileLock, Timeout


def is_held(path: Path) -> bool:
    try:
        with FileLock(path, timeout=0):
            return False
    except Timeout:
        return True


def living(folder: Path) -> list[str]:
    """The names of a folder's held locks. It deletes the others: keep newcomers out."""
    names = []
    for path in sorted(folder.glob("*")):
        if is_held(path):
            names.append(path.name)
        else:
            path.unlink(missing_ok=True)
    return names
