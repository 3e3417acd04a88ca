"""Reach any of the methods by its name or through its settings."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from gaitnb.conventions import METHODS
from gaitnb.errors import InputError

if TYPE_CHECKING:
    from gaitnb.params import MethodParams
    from gaitnb.recording import Recording
    from gaitnb.result import Result
    from gaitnb.stages.cache import StageCache


def method_package(method: str) -> ModuleType:
    if method not in METHODS:
        raise InputError(f"{method!r} is not a method. Use one of: {', '.join(METHODS)}.")
    return import_module(f"gaitnb.{method}")


def method_of(params: MethodParams) -> str:
    """The name of the method that these settings belong to."""
    for ancestor in type(params).__mro__:
        package, _, rest = ancestor.__module__.partition(".")
        if package == "gaitnb" and (method := rest.partition(".")[0]) in METHODS:
            return method
    raise InputError("These are not a method's settings. Pass, for example, gaitnb.foot.Params().")


def model_class(method: str) -> Any:
    """The class of a method's trained models."""
    package = method_package(method)
    if not hasattr(package, "Model"):
        raise InputError(f"The {method} method takes no model. Leave the model out.")
    return package.Model


def analyze(
    recording: Recording, params: MethodParams, model: Any = None, cache: StageCache | None = None
) -> Result:
    """Run the method that ``params`` belongs to."""
    method = method_of(params)
    if model is not None and not isinstance(model, model_class(method)):
        raise InputError(
            f"The model is not a {method} model. Load one with gaitnb.{method}.Model.load(path)."
        )
    chosen_model = {} if model is None else {"model": model}
    return method_package(method).analyze(recording, params, cache=cache, **chosen_model)
