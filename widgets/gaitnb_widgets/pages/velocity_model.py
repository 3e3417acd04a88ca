"""The tab that trains, personalises, saves and opens a velocity model."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn

from gaitnb import velocity
from gaitnb.recording import Recording
from gaitnb.storage import write_atomically
from gaitnb.velocity import Model
from gaitnb_widgets.kit.charts import Window
from gaitnb_widgets.kit.controls import Notice, button, download, heading, with_tip
from gaitnb_widgets.kit.session import Session


class OwnModel:
    def __init__(self, session: Session) -> None:
        self._session, self._worker = session, session.worker()
        self._in_use, self._notice = Notice(), Notice()
        self._window_s: Window = None
        self._recordings: list[Recording] = []
        self._speed = pn.widgets.FloatInput(
            label="Known speed (m/s)", value=None, start=0.05, end=3, step=0.05
        )
        self._upload = pn.widgets.FileInput(accept=".json")
        self._upload.param.watch(self._open, "value")
        speed_tip = (
            "The true speed in the time range on show. Leave it empty to use the recording's reference."
        )
        personalise = [
            pn.Row(with_tip(self._speed, speed_tip, "known-speed"), width=190),
            button(
                "Personalise",
                "Correct the speed model with the strides in view.",
                self._personalise,
                align="end",
            ),
        ]
        train = button(
            "Add and train",
            "Add this recording and its reference to your training set, and train a whole model on that set.",
            self._train,
        )
        keep = [
            download(
                "Save model",
                "A file for gaitnb.velocity.Model.load, or to open here.",
                "velocity-model.json",
                self._saved,
            ),
            button(
                "Shipped model", "Go back to gaitnb's own model, and empty the training set.", self._reset
            ),
            pn.Row(with_tip(self._upload, "Open a model saved earlier.", "open-model"), width=300),
        ]
        self.panel = pn.Column(
            self._in_use.panel,
            pn.Row(
                pn.Column(heading("From the strides in view"), pn.Row(*personalise)),
                pn.Column(heading("From labelled recordings"), pn.Row(train, margin=(0, 7))),
            ),
            pn.Row(*keep, margin=(4, 7)),
            self._notice.panel,
            sizing_mode="stretch_width",
        )

    def draw(self, result: Any, pinned: Any = None, window_s: Window = None) -> None:
        self._window_s, model = window_s, self._session.models.get("velocity")
        self._in_use.show(f"In use: {model or 'the shipped model'}.")

    def _personalise(self) -> None:
        recording, window_s = self._session.recording, self._window_s or (None, None)
        params, model = self._session.params("velocity"), self._session.models.get("velocity")
        speed_m_s = self._speed.value
        self._fit(lambda: velocity.personalize(recording.crop(*window_s), speed_m_s, params, model=model))

    def _train(self) -> None:
        recording, params = self._session.recording, self._session.params("velocity")
        if recording.reference is not None and recording not in self._recordings:
            self._recordings.append(recording)
        recordings = list(dict.fromkeys([*self._recordings, recording]))
        self._fit(lambda: velocity.train(recordings, params))

    def _open(self, event: Any) -> None:
        content = event.new
        if content is not None:
            self._fit(lambda: _read_model(content))

    def _reset(self) -> None:
        self._worker.cancel()
        self._recordings.clear()
        self._use(None)

    def _fit(self, job: Callable[[], Model]) -> None:
        self._notice.busy("Preparing the model…")
        self._worker.submit(job, self._use, self._notice.error)

    def _use(self, model: Model | None) -> None:
        self._notice.show()
        self._session.set_model("velocity", model)

    def _saved(self) -> bytes:
        segmentation = self._session.params("velocity").segmentation
        model = self._session.models.get("velocity") or velocity.default_model(segmentation)
        with tempfile.TemporaryDirectory() as folder:
            return model.save(Path(folder, "model.json")).read_bytes()


def _read_model(content: bytes) -> Model:
    with tempfile.TemporaryDirectory() as folder:
        return Model.load(write_atomically(Path(folder, "the uploaded file"), content))
