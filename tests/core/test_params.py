import pytest

from gaitnb import InputError
from gaitnb.conventions import METHODS
from gaitnb.methods import method_package
from parameter_page import parameter_page
from support import ROOT

KINDS = [method_package(method).Params for method in METHODS]


@pytest.mark.parametrize("kind", KINDS, ids=METHODS)
def test_every_setting_is_documented_and_checked(kind):
    assert kind.paper() != kind() == kind(**kind().to_dict())
    for name, declared in kind.declared().items():
        assert declared.label and declared.doc.endswith(".")
        for wrong in ("nonsense", float("nan"), 1e12):
            with pytest.raises(InputError, match=f"{name} cannot be"):
                kind(**{name: wrong})


def test_a_mistyped_setting_is_refused_not_ignored():
    params = method_package("velocity").Params()
    with pytest.raises(InputError, match="harmonics"):
        params.harmonic = 3


def test_the_reference_page_is_current():
    page = (ROOT / "docs" / "parameters.md").read_text(encoding="utf-8")
    assert page == parameter_page(), "Run: python tests/parameter_page.py"
