"""The records that the compiled loops read and update."""

import numpy as np

RUNNING, STEP_DONE, FRACTURE, NET_SECTION, OUT_OF_RANGE = range(5)
NO_ZONE, WHEELER, WILLENBORG = range(3)


def _record(**groups: str) -> np.dtype:
    fields = [(name, kind) for kind, names in groups.items() for name in names.split()]
    return np.dtype(fields, align=True)


# What holds for a whole life. `zone` is r/K², and `peak` and `trough` are the spectrum's extremes.
# As in Newman's code, one opening stress serves both tips: that of the `wake_tip`, which is the one
# that carries on after breakthrough.
CONSTANTS = _record(
    f8="toughness p q Kc a0 peak trough zone exponent shutoff K_threshold finger "
    "hold_C hold_n hold_threshold incubation "
    "flow alpha last_alpha ln_first_rate ln_last_rate width void ln_shortest size_step",
    i8="zone_model wake_tip",
    b1="threshold_from_law clip_minimum surface_factor whole_cycles every_cycle",
)

# The place in the spectrum: the `block`, the cycles done within it, and the `cycles` in all.
CLOCK = _record(f8="phase cycles", i8="block")

# One end of a crack front. It has `grown` since the start of a step, and may grow by `room`.
# `ahead` is the distance to the edge of the leading plastic zone.
TIP = _record(f8="size grown room ahead K K_lowest steady rate")

# The strip-yield state, in stresses on the equivalent centre crack of half length `c`.
# Growth that is not yet cut into the wake is `uncut`. Over it the highest load was `peak`, with
# the lowest valley `after` it. `applied_peak` and `applied_valley` were last solved for,
# and the peaks have `varied` since.
STRIP = _record(
    f8="c uncut cycles peak after alpha zone applied_peak applied_valley opening root",
    i8="wake yielded varied",
)
