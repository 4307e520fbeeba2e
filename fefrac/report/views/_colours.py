"""The colours of fields and of K on a front."""

import numpy as np
from numpy.typing import ArrayLike

COLOURS, FRONT_COLOURS = "turbo", "spring"
# matplotlib's maps of those names, at even steps.
_STOPS = {
    COLOURS: "30123b 3b2f7f 434eba 466be3 4584f9 3ba0fc 28bbeb 1ad1d2 1ae4b6 32f197 55fa76 80fe53 "
    "a4fc3b bef334 d8e335 edcf39 f9ba38 fe9e2e fa7d20 f26014 e3440a d02f04 b91e01 9a0e01 7a0402",
    FRONT_COLOURS: "ff00ff ffff00",
}


def palette(name: str, count: int = 256) -> np.ndarray:
    """(count, 3): red, green and blue bytes, from the lowest value to the highest."""
    stops = np.frombuffer(bytes.fromhex(_STOPS[name]), np.uint8).reshape(-1, 3)
    places = np.linspace(0, len(stops) - 1, count)
    mixed = [np.interp(places, np.arange(len(stops)), channel) for channel in stops.T]
    return np.column_stack(mixed).round().astype(np.uint8)


def coloured(values: ArrayLike, limits: tuple[float, float], name: str) -> np.ndarray:
    """(value, 3). Values beyond the `limits` take the colours of the ends."""
    shares = (np.asarray(values) - limits[0]) / (limits[1] - limits[0])
    return palette(name).take((256 * shares.clip(0, 1)).astype(int), axis=0, mode="clip")


def front_limits(K: np.ndarray) -> tuple[float, float]:
    """At least 2% wide, so that a uniform K does not show its noise as a pattern."""
    low, high = (float(K.min()), float(K.max())) if len(K) else (0.0, 1.0)
    pad = max(0.02 * max(abs(low), abs(high), 1e-9) - (high - low), 0) / 2
    return low - pad, high + pad
