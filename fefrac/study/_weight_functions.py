"""A study's weight function, on its own."""

from fefrac._files import StrPath
from fefrac._places import at_key, in_file
from fefrac.errors import InputError
from fefrac.factors._weights import WeightFunction
from fefrac.study._pipeline import run_stages
from fefrac.study._reading import load_study
from fefrac.study._study import Study, file_of
from fefrac.study.execution._parcel import holds_own_code
from fefrac.study.execution._work import Work
from fefrac.study.inputs._cases import check_one_crack, weights_over
from fefrac.study.inputs._setup import Setup
from fefrac.study.inputs._sizes import lives_span, table_range
from fefrac.study.stages._path import PATH
from fefrac.study.stages._table import any_size


def weight_function(study: Study | StrPath, *, cache: bool = True) -> WeightFunction:
    """The weight function of a study's plane body, as it is supported, over its table's sizes."""
    study = study if isinstance(study, Study) else load_study(study)
    work = Work(cache and not holds_own_code(study.geometry), None, 1, None)
    with in_file(file_of(study)):
        setup = Setup.of(study)
        with at_key("geometry"):
            if not (setup.body and setup.body.plane_state):
                raise InputError("a weight function needs a plane or axisymmetric body")
            check_one_crack(setup)
        setup = run_stages(setup.by_finite_elements(), work, [PATH])["setup"]
        stage, ranged = setup.study.fracture, setup.study.table or lives_span(setup)
        if setup.parts and setup.parts.own_size and stage and not ranged:
            return weights_over(setup, stage.sizes[0], stage.sizes[0], work)
        setup = any_size(setup)
        return weights_over(setup, *table_range(setup), work)
