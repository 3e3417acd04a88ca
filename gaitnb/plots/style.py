"""One set of colours for every plot, from Okabe and Ito's palette for colour-blind readers."""

LEFT = "#0072B2"
RIGHT = "#D55E00"
REFERENCE = "#222222"
ESTIMATE = "#009E73"
PINNED = "#CC79A7"
RAW = "#999999"

SIDE_COLORS = {"left": LEFT, "right": RIGHT}
AXIS_COLORS = {"ap": "#009E73", "ml": "#E69F00", "vt": "#56B4E9"}
PHASE_COLORS = ("#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#F0E442", "#0072B2", "#D55E00", "#999999")
EVENT_MARKERS = {
    "foot_strike": "inverted_triangle",
    "foot_flat": "square",
    "heel_off": "diamond",
    "toe_off": "triangle",
}
