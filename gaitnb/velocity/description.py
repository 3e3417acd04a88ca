"""The method in words, for reports."""

from gaitnb.velocity.leg import chosen_features
from gaitnb.velocity.params import Params

CITATION = (
    "Sabatini AM, Mannini A (2016). Ambulatory assessment of instantaneous velocity during walking using "
    "inertial sensor measurements. Sensors 16(12):2206."
)
_FILTERS = {"ekf": "a quaternion extended Kalman filter", "madgwick": "Madgwick's filter", "vqf": "VQF"}


def describe(params: Params) -> str:
    """A methods paragraph for these settings."""
    count = len(chosen_features(params.feature_harmonics, params.strapdown_feature, params.hmm_states))
    sentences = [
        "Gait was analysed after Sabatini and Mannini (2016), at 100 Hz, with the sensors' axes found from "
        "the data.",
        params.cutoff_hz
        and "The shank's angular velocity and the pelvis acceleration were low-passed at "
        f"{params.cutoff_hz:g} Hz (second-order Butterworth, forwards and backwards).",
        f"A left-right hidden Markov model ({params.hmm_states} states, {params.hmm_mixtures} Gaussians "
        "each) segmented the shank's mediolateral angular velocity and its first difference.",
        params.segmentation == "adaptive"
        and "Both were scaled by the size of the nearby swings, and foot strike and toe off were then "
        "timed from the ankle's velocity.",
        f"Stride speed was predicted by Bayesian linear regression with automatic relevance determination "
        f"(pruning at β > {params.ard_threshold:g} α) from {count} features: event times, the amplitudes of "
        f"{params.feature_harmonics} harmonics of each shank channel"
        + (", and the strap-down speed between mid-stances." if params.strapdown_feature else "."),
        f"Pelvis orientation came from {_FILTERS[params.orientation]} without magnetometer.",
        f"The linear acceleration along the direction of travel was fitted with {params.harmonics} "
        "harmonics in each stride and integrated analytically."
        if params.integration == "fourier"
        else "The linear acceleration along the direction of travel was integrated numerically and "
        f"high-passed at {params.highpass_hz:g} Hz.",
        "Instantaneous velocity is that cyclical part plus the stride speed.",
    ]
    return " ".join(sentence for sentence in sentences if isinstance(sentence, str))
