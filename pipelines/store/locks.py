"""File locks that show a process is alive: the system frees them when it dies, even by kill -9."""

from pathlib import Path

from filelock import FileLock, Timeout


def is_held(path: Path) -> bool:
    try:
        with FileLock(path, timeout=0):
            return False
    except Timeout:
        return True


def held_locks(folder: Path) -> list[str]:
    """Return the names of a folder's held locks, and delete the free ones.

    The caller must keep other processes from making a lock there meanwhile.
    """
    names = []
    for path in sorted(folder.glob("*")):
        if is_held(path):
            names.append(path.name)
        else:
            path.unlink(missing_ok=True)
    return names
