import numpy as np

from gaitnb import velocity

PAGE = "?page=velocity&recording=movingreality/pp04-fixed&view=50,58"


def mean_of(visitor, layer):
    return np.nanmean(np.array(visitor.data(layer)["y"], dtype=float))


def test_each_slider_changes_its_plots(visit):
    visitor = visit(PAGE)
    assert abs(mean_of(visitor, "velocity.ap") - 1.2) < 0.06
    with visitor.changing("shank.rate"), visitor.changing("shank.foot_flat"):
        visitor.slide("cutoff_hz", 0.2)
    with visitor.changing("fourier.fit"), visitor.changing("velocity.vt"):
        visitor.slide("harmonics", 0.1)
    with (
        visitor.changing("ard.threshold"),
        visitor.changing("ard.betas"),
        visitor.changing("agreement.pairs"),
    ):
        visitor.slide("ard_threshold", 0.01)
    with visitor.changing("shank.phases"):
        visitor.slide("hmm_states", 0)
    assert set(visitor.data("shank.phases")["name"]) == {"stance", "swing"}
    with visitor.changing("shank.rate"):
        visitor.choose("leg", "left")
    visitor.tab("Features")
    features = visitor.data("velocity.features")
    assert features["c0"][0] == "strapdown_m_s" and set(features["c2"]) == {"kept", "pruned"}


def test_a_personal_model_is_used_saved_and_opened_again(visit):
    visitor = visit(PAGE)
    visitor.data("velocity.ap")
    visitor.tab("Your own model")
    visitor.page.locator(".control-known-speed input").fill("1.35")
    visitor.page.keyboard.press("Enter")
    with visitor.changing("velocity.ap"):
        visitor.click("Personalise")
    assert abs(mean_of(visitor, "velocity.ap") - 1.35) < 0.05
    saved = visitor.download("Save model")
    assert len(velocity.Model.load(saved).known) >= 10
    with visitor.changing("velocity.ap"):
        visitor.click("Shipped model")
    visitor.click("Add and train")
    visitor.sees("clearly different speeds")
    visitor.page.locator(".control-open-model input").set_input_files(saved)
    visitor.sees("personalised with")
