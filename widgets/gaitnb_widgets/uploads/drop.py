"""A place to drop files, which keeps them in a folder that only this visitor's page knows."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn

from gaitnb.errors import InputError
from gaitnb.storage import write_atomically
from gaitnb_widgets.kit.controls import with_tip
from gaitnb_widgets.kit.worker import sent_together

LARGEST_FILE_MB = 200
LARGEST_TOTAL_MB = 400
_LONGEST_NAME = 180


class Drop:
    """Calls ``changed`` with the files that it now holds, and those of them that are new or replaced."""

    def __init__(
        self,
        key: str,
        tip: str,
        changed: Callable[[list[Path], set[Path]], None],
        failed: Callable[[str], None],
    ) -> None:
        self._changed, self._failed = changed, failed
        self._folder = tempfile.TemporaryDirectory(prefix="gaitnb-", ignore_cleanup_errors=True)
        self._stored: dict[Path, int] = {}
        self.widget = pn.widgets.FileDropper(
            value={},
            mime_type={},
            multiple=True,
            previews=[],
            max_file_size=f"{LARGEST_FILE_MB}MB",
            max_total_file_size=f"{LARGEST_TOTAL_MB}MB",
            # Jupyter closes a connection that sends 10 MB at once.
            chunk_size=4_000_000,
            width=None,
            stylesheets=[".filepond--root { font-size: 13px; margin-bottom: 0 }"],
        )
        self.widget.param.watch(self._store, "value")
        self.panel = with_tip(self.widget, tip, key)
        if pn.state.curdoc is not None and pn.state.curdoc.session_context:
            pn.state.on_session_destroyed(lambda _: self._folder.cleanup())

    def _store(self, _: Any) -> None:
        files = {
            Path(self._folder.name, _plain(name)): content for name, content in self.widget.value.items()
        }
        for path in set(self._stored) - set(files):
            path.unlink(missing_ok=True)
            del self._stored[path]
        fresh = {path for path, content in files.items() if self._stored.get(path) != hash(content)}
        try:
            if sum(map(len, files.values())) > LARGEST_TOTAL_MB * 2**20:
                raise InputError(f"The app takes up to {LARGEST_TOTAL_MB} MB. Use gaitnb.read for more.")
            for path in fresh:
                write_atomically(path, files[path])
                self._stored[path] = hash(files[path])
        except InputError as error:
            self._failed(str(error))
            return
        # Panel reports an upload without the document's lock, which any change to a plot needs.
        with sent_together(self.panel):
            self._changed(list(files), fresh)


def _plain(name: str) -> str:
    """A name that is valid on every system and cannot leave its folder."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name).strip(". ") or "file"
    name = name.encode(errors="replace")[-_LONGEST_NAME:].decode(errors="ignore")
    return f"_{name}" if re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name, re.I) else name
