"""The settings of the velocity method."""

from gaitnb.params import MethodParams, choice, integer, number, switch

MOST_FEATURE_HARMONICS = 3


class Params(MethodParams):
    """``Params()`` is our best setting and ``Params.paper()`` the method of Sabatini and Mannini."""

    cutoff_hz = number(
        10.0,
        (1.0, 20.0),
        "Hz",
        "Filter cutoff",
        "Low-pass on the shank's angular velocity and the pelvis acceleration. Lower is smoother, but blurs "
        "the gait events and flattens the velocity. The paper names no filter (None).",
        step=0.5,
        paper=None,
    )
    hmm_states = integer(
        4,
        (2, 8),
        "HMM states",
        "Phases in a gait cycle: 2 is stance and swing, 3 adds heel off, 4 adds foot flat, and more "
        "subdivide those. Any number but the model's own refits the HMM on this recording.",
        refits=True,
    )
    harmonics = integer(
        8,
        (1, 12),
        "Harmonics",
        "Terms of each stride's Fourier series of the pelvis acceleration. The first is mostly sway and the "
        "second bounce and surge; higher ones add detail, which slow strides need more of.",
        paper=6,
    )
    ard_threshold = number(
        200.0,
        (0.5, 500.0),
        "× α",
        "ARD threshold",
        "A feature is pruned once its prior precision β exceeds this multiple of the noise precision α, with "
        "features scaled to unit variance. Lower keeps fewer features.",
        step=0.5,
    )
    hmm_mixtures = integer(
        3,
        (1, 5),
        "HMM mixtures",
        "Gaussians that describe each phase. More follow the signal closer and need more data. Any "
        "number but the model's own refits the HMM on this recording.",
        refits=True,
    )
    segmentation = choice(
        "adaptive",
        ("adaptive", "published"),
        "Segmentation",
        "Published: the HMM reads the angular velocity as it is, and its changes of state are the events. "
        "Adaptive: it reads it relative to the nearby swings, and the ankle's motion then times foot strike "
        "and toe off.",
        paper="published",
    )
    feature_harmonics = integer(
        2,
        (1, MOST_FEATURE_HARMONICS),
        "Feature harmonics",
        "Harmonics of each shank channel whose amplitudes go into the regression: M of its 6M + 4 features.",
    )
    strapdown_feature = switch(
        True,
        "Strap-down feature",
        "Also give the regression the speed found by integrating the shank's acceleration from one "
        "mid-stance to the next. It makes the speed far more accurate on people the model never saw.",
        paper=False,
    )
    orientation = choice(
        "ekf",
        ("ekf", "madgwick", "vqf"),
        "Orientation filter",
        "How the pelvis orientation is tracked so that gravity can be removed. None uses a magnetometer.",
    )
    integration = choice(
        "fourier",
        ("fourier", "numerical"),
        "Integration",
        "Fourier integrates each stride's series exactly. Numerical integrates the samples and removes the "
        "drift with a high-pass filter.",
    )
    highpass_hz = number(
        0.3,
        (0.05, 1.0),
        "Hz",
        "High-pass cutoff",
        "For numerical integration only. Too low leaves drift; too high removes the sway as well.",
        step=0.05,
    )
