"""The records that the compiled loop reads and updates."""

from collections.abc import Mapping
from typing import Any

import numpy as np

RUNNING, STEP_DONE, FRACTURE, NET_SECTION, OUT_OF_RANGE, BAD_STEP = range(6)


def _record(**groups: str) -> np.dtype:
    fields = [(name, kind) for kind, names in groups.items() for name in names.split()]
    return np.dtype(fields, align=True)


def record_of(values: Mapping[str, Any]) -> np.ndarray:
    """One record with these numbers and arrays. numba needs it to have at least one field."""
    arrays = {name: np.asarray(value) for name, value in (values or {"_nothing": 0.0}).items()}
    kind = np.dtype([(name, each.dtype, each.shape) for name, each in arrays.items()], align=True)
    return np.array([tuple(arrays.values())], kind)


# What holds for a whole life. The `leading` tip is the one that carries on after breakthrough.
CONSTANTS = _record(
    f8="toughness p q Kc a0 hold_C hold_n hold_threshold incubation",
    i8="leading",
    b1="surface_factor every_cycle",
)

# The place in the spectrum: the `block`, the cycles done within it, and the `cycles` in all.
CLOCK = _record(f8="phase cycles", i8="block")

# One end of a crack front. It has `grown` since the start of a step, and may grow by `room`.
# `peak` and `trough` are the extremes of its levels, and `gain` is the size of those over the size
# of the leading tip's. `rate` is the latest cycle's. `lead` is the growth before the middle of the
# latest trial pass.
TIP = _record(f8="size grown room peak trough gain K K_lowest steady rate lead")

# What an interaction model is told of a cycle at one tip; `Interaction` describes the public part.
# `_K` is K under the load times the tip's gain, as found at `_size`. `_K_before` is the valley
# that comes before the peak, and `_shift` is the model's own for this block, as a K.
CYCLE = _record(
    f8="K_max K_min K_peak growth count rate _rate_without_holds _K _size _K_before _shift",
    b1="_leads",
)

# The cycles that one tip tries together. `K_max`, `delta_K` and `factor` are for the law, and
# `margin` is ln(ΔK/ΔKth). The tip has `grown` so much by the end of each cycle. Before each, the
# model was told less than the true growth by `drift`, which it may overlook up to its `slack`.
BATCH_CYCLES = 256
BATCH = np.dtype(
    [
        (name, "f8", BATCH_CYCLES)
        for name in ("K_max", "delta_K", "factor", "margin", "rate", "grown", "drift", "slack")
    ],
    align=True,
)
