"""Keep downloaded weather on disk, so that each site's is fetched once."""

import hashlib
import os
import uuid
from pathlib import Path

import pandas as pd
from platformdirs import user_cache_path

from weather.sources.download import DownloadError


def cache_path(prefix: str, url: str, latitude: float, longitude: float, suffix: str = "") -> Path:
    folder = Path(os.environ.get("PVTE_CACHE_DIR") or user_cache_path("pvte", appauthor=False))
    server = hashlib.sha256(url.encode()).hexdigest()[:8]
    return folder / f"{prefix}_{latitude:.4f}_{longitude:.4f}_{server}{suffix}"


def read_cache(path: Path) -> pd.DataFrame | None:
    """Return a cached download, or None if it is absent or damaged."""
    try:
        data = pd.read_parquet(path, page_checksum_verification=True)
    except (OSError, ValueError):
        return None
    return data if len(data) else None


def write_cache(data: pd.DataFrame, path: Path) -> None:
    unfinished = path.with_suffix(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        data.rename_axis("time").to_parquet(unfinished, write_page_checksum=True)
        unfinished.replace(path)
    except OSError:
        raise DownloadError(
            f"Cannot cache the download in {path.parent}. Set PVTE_CACHE_DIR to another folder."
        ) from None
