import json

import numpy as np
import pytest
from bokeh.embed import json_item
from bokeh.resources import INLINE

from browsing import Visitor
from gaitnb import InputError, Recording, simulate
from gaitnb_widgets.stick_figure import stick_figure


def test_the_figure_follows_the_slider_the_sensor_and_the_play_button(browser, tmp_path):
    rec = simulate.walk(duration_s=3)
    scripts = [
        *INLINE.js_raw,
        f"Bokeh.embed.embed_item({json.dumps(json_item(stick_figure(rec).object))}, 'root')",
    ]
    page = "<meta charset='utf-8'><div id='root'></div>" + "".join(f"<script>{js}</script>" for js in scripts)
    (tmp_path / "figure.html").write_text(page, encoding="utf-8")
    visitor = Visitor(browser, (tmp_path / "figure.html").as_uri())

    with visitor.changing("stick.right"):
        visitor.page.locator(".noUi-base").click()
    row = round(100 * visitor.page.evaluate("Bokeh.documents[0].get_model_by_name('stick.time').value"))
    knee = [visitor.data("stick.right")[axis][1] for axis in "xy"]
    assert 100 < row < 200
    assert np.allclose(knee, rec.reference.marker("RKJC")[row, [0, 2]], atol=1e-5)

    with visitor.changing("stick.acc"):
        visitor.page.locator("select").last.select_option("pelvis")
    assert np.allclose(visitor.data("stick.signals")["acc_z"], rec["pelvis"].acc[:, 2])

    with visitor.changing("stick.left"):
        visitor.click("Play")
    visitor.click("Pause")
    visitor.close()
    assert visitor.faults == []


def test_it_refuses_what_it_cannot_draw():
    walk = simulate.walk(duration_s=2)
    with pytest.raises(InputError, match="not simulated"):
        stick_figure(Recording(walk.sensors))
    with pytest.raises(InputError, match="from the side"):
        stick_figure(simulate.walk(duration_s=2, path="figure_of_eight"))
    with pytest.raises(InputError, match="right_foot"):
        stick_figure(walk, "head")
