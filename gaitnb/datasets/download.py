"""Fetch pinned files into the cache, so that only whole and verified ones ever land there."""

from __future__ import annotations

import os
from pathlib import Path

from gaitnb.datasets.catalogue import RemoteFile
from gaitnb.errors import DownloadError
from gaitnb.recording import SourceFile

_CONNECT_TIMEOUT_S = 3
_READ_TIMEOUT_S = 30


def cache_dir() -> Path:
    """The download cache: ``GAITNB_DATA``, or else the system's cache folder."""
    if chosen := os.environ.get("GAITNB_DATA"):
        return Path(chosen).expanduser()
    import pooch

    return Path(pooch.os_cache("gaitnb"))


def is_present(file: RemoteFile) -> bool:
    """A quick look at the size alone; `fetch_file` checks the content."""
    path = cache_dir() / file.path
    return path.is_file() and path.stat().st_size == file.size_bytes


def fetch_file(file: RemoteFile, progress: bool = True) -> Path:
    """The file's place in the cache, downloading it if it is missing or damaged."""
    path = cache_dir() / file.path
    if is_present(file) and SourceFile.of(path).sha256 == file.sha256:
        return path
    if os.environ.get("GAITNB_OFFLINE", "0") not in ("", "0"):
        raise DownloadError(
            f"{file.path} is not in the cache, and GAITNB_OFFLINE forbids downloads. Unset it, or point "
            "GAITNB_DATA at a filled cache. gaitnb.simulate.walk() needs no download."
        )
    _download(file, path, progress)
    return path


def _download(file: RemoteFile, path: Path, progress: bool) -> None:
    import pooch
    import requests
    from tqdm import tqdm

    pooch.get_logger().setLevel("WARNING")
    with tqdm(
        total=file.size_bytes, desc=file.path, unit="B", unit_scale=True, leave=False, disable=not progress
    ) as bar:
        # pooch takes any false value, a disabled bar included, to mean no progress.
        downloader = pooch.HTTPDownloader(
            progressbar=bar if progress else False,
            chunk_size=1 << 16,
            timeout=(_CONNECT_TIMEOUT_S, _READ_TIMEOUT_S),
        )
        try:
            pooch.retrieve(
                file.address, f"sha256:{file.sha256}", path.name, path.parent, downloader=downloader
            )
        except requests.HTTPError as error:
            status = "" if error.response is None else f" {error.response.status_code}"
            raise DownloadError(
                f"The server answered with error{status} for {file.path}. Try again later, or save "
                f"{file.address} as {path} yourself."
            ) from error
        except (requests.ConnectionError, requests.Timeout) as error:
            raise DownloadError(
                f"Could not download {file.path}: you seem to be offline. Connect and try again, or use "
                "gaitnb.simulate.walk(), which needs no download."
            ) from error
        except (requests.RequestException, ValueError) as error:
            raise DownloadError(
                f"The download of {file.path} was cut off or damaged, and was discarded. Try again."
            ) from error
        except OSError as error:
            raise DownloadError(
                f"Cannot write to the cache {cache_dir()}: {error.strerror or error}. "
                "Point GAITNB_DATA at a folder you can write to."
            ) from error
