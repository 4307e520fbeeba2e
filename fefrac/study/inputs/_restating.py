"""A study as the stages take it: with arc sizes in a tube, and the load that a cycle implies."""

from typing import Any

from fefrac._places import at_key
from fefrac._schema import given_keys, kind_of
from fefrac.errors import InputError
from fefrac.geometry._body import as_body
from fefrac.loading import Load
from fefrac.study._study import Study

_SIZE_KEYS = ("sizes", "initial", "final", "smallest", "largest", "detectable")


def _in_arc_sizes(study: Study) -> Study:
    """A study with projected sizes, with each of them turned into the true one."""
    body = as_body(study.geometry)
    if body is None or getattr(body, "measure", "arc") == "arc":
        return study
    stages: dict[str, Any] = {"geometry": body.model_copy(update={"measure": "arc"})}
    for name in given_keys(study, *Study.model_fields):
        stage, arcs = getattr(study, name), {}
        for key, field in getattr(type(stage), "model_fields", {}).items():
            size = getattr(stage, key)
            if (
                key in _SIZE_KEYS
                and size
                and kind_of(field.annotation, *field.metadata) == "length"
            ):
                with at_key(f"{name}.{key}"):
                    arcs[key] = (
                        tuple(map(body.true_size, size)) if key == "sizes" else body.true_size(size)
                    )
        if arcs:
            stages[name] = stage.model_copy(update=arcs)
    return study.model_copy(update=stages)


def _with_cycle_load(study: Study) -> Study:
    """With no [load], a strain cycle takes the β of tension and bending in its own proportion."""
    shares = {round(cycle.bending_share, 9) for cycle in study._cycles} or {0.0}
    if len(shares) > 1:
        raise InputError(
            "its cycles must share one ratio of bending_range to strain_range", "mission"
        )
    share, body = shares.pop(), as_body(study.geometry)
    if study.load != Load() and share:
        raise InputError("sets the bending of the cycle; remove it, or bending_range", "load")
    if (
        study.load != Load()
        or study.combustor
        or (body and body.parts)
        or not study.tmf
        or given_keys(study, "growth", "initiation", "fracture")
    ):
        return study
    return study.model_copy(update={"load": Load(tension=1 - share, bending=share or None)})


def restated(study: Study) -> Study:
    return _with_cycle_load(_in_arc_sizes(study))
