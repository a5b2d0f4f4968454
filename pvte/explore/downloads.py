"""A download for the page. It has a process of its own, so that cancelling ends its requests."""

import json
import os
import subprocess
import sys
from functools import lru_cache
from pathlib import Path
from threading import Thread

from pipelines.simulation.ingest import ingest
from pipelines.store.kept_weather import holding_what_was_kept, is_kept_weather, kept
from pipelines.study.site import Site
from pvte.explore.uploads import Uploads, token_of
from pvte_common.errors import InputError, RunError
from weather import Weather

_WEATHERS_KEPT = 12


class Download:
    def __init__(self, site: Site, uploads: Uploads) -> None:
        command = [sys.executable, "-P", "-m", __name__, str(uploads.folder / _token(site))]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
        )
        assert self._process.stdin
        self._process.stdin.write(site.model_dump_json(exclude_unset=True).encode() + b"\n")
        self._process.stdin.flush()
        self._is_cancelled = False

    def wait(self) -> None:
        """Return once the weather is there, or raise why it is not."""
        with self._process as process:
            assert process.stdout
            complaint = process.stdout.read()
            status = process.wait()
        if self._is_cancelled:
            raise InputError("The download is cancelled.")
        if status:
            raise InputError(json.loads(complaint or '"The download broke off. Try again."'))

    def cancel(self) -> None:
        self._is_cancelled = True
        self._process.kill()


def downloaded(site: Site, uploads: Uploads) -> Weather | None:
    """Return what the page last downloaded for a site. It does not use the network."""
    files = list(filter(is_kept_weather, uploads.files_of(_token(site))))
    return _read(max(files, key=os.path.getmtime)) if files else None


def _token(site: Site) -> str:
    return token_of(site.model_dump_json(exclude={"schedule", "irradiation_uncertainty"}).encode())


@lru_cache(_WEATHERS_KEPT)
def _read(path: Path) -> Weather | None:
    return holding_what_was_kept(Site(weather=str(path))).held


def _fetch(folder: Path) -> None:
    site = Site.model_validate_json(sys.stdin.buffer.readline())
    site = site.model_copy(update={"irradiation_uncertainty": None})
    Thread(target=_end_with_the_server, daemon=True).start()
    try:
        kept(site.holding(ingest("", site)), folder)
    except (InputError, RunError, OSError) as error:
        print(json.dumps(str(error)))
        sys.exit(1)


def _end_with_the_server() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns when the server has gone
    os._exit(1)


if __name__ == "__main__":
    _fetch(Path(sys.argv[1]))
