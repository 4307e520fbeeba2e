"""The path of an outline's turning crack, which the later stages then follow."""

import math
from dataclasses import replace

from fefrac.errors import AnalysisError
from fefrac.fracture._crack_path import trace_path
from fefrac.geometry import Outline
from fefrac.study._result import Result
from fefrac.study._setup import Setup
from fefrac.study.execution._work import Work
from fefrac.study.stages import _fracture as _fracture_stage
from fefrac.study.stages import _table as _table_stage


def _turns(setup: Setup) -> bool:
    return setup.uses_fe and isinstance(setup.body, Outline) and setup.body._is_untraced


def check(setup: Setup) -> None:
    if _turns(setup) and setup.study.load_case:
        setup.notes.assume("The crack's path is assumed to follow [load], not the load cases.")


def run(setup: Setup, work: Work, result: Result) -> Result:
    study, body = setup.study, setup.body
    if not (_turns(setup) and isinstance(body, Outline) and body.crack.size):
        return result
    sizes = [
        *(study.fracture.sizes if study.fracture else ()),
        *(_table_stage.lives_span(setup) or ()),
    ]
    sizes += [study.table.largest or math.inf] if study.table else []
    longest = 1.01 * max([*sizes, body.crack.size])
    asked = study.fracture.sizes if study.fracture else ()
    job = (setup.problem, longest, setup.tolerance, asked, len(sizes) > len(asked))
    (path,) = work.map("Crack path", trace_path, [job])
    if len(path.points) < 3:
        raise AnalysisError(
            "the crack is closed under this load, or has no room, so it has no path"
        )
    setup.use_body(body._with(path=path.points))
    setup.path_error = path.error_at
    for stage in (_fracture_stage, _table_stage):
        stage.check(setup)
    return replace(result, path=path.points)
