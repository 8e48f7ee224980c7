"""Colours that colour-blind readers can tell apart."""

import numpy as np

INK, FAINT, EDGE = "#222222", "#6b6b6b", "#7a828c"
# Paul Tol's "bright" scheme, without its grey. It may repeat, as groups have a place each too.
DISTINCT = ("#4477aa", "#ee6677", "#228833", "#ccbb44", "#66ccee", "#aa3377")
_RAMP = np.array(
    [(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (240, 220, 40)]
)  # viridis


def colours(count: int, in_sequence: bool) -> list[str]:
    """Communities that nest come in a sequence, so their colours run from dark to light."""
    if not in_sequence:
        return [DISTINCT[at % len(DISTINCT)] for at in range(count)]
    places = np.linspace(0, len(_RAMP) - 1, count)
    channels = (np.interp(places, range(len(_RAMP)), stops).astype(int) for stops in _RAMP.T)
    return ["#{:02x}{:02x}{:02x}".format(*colour) for colour in zip(*channels, strict=True)]
