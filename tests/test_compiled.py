import sys

import pytest

from fefrac._compiled import cached_njit, telling_of_compiling
from fefrac.cli._terminal import say_on_terminal

SOURCE = "def double(x):\n    return 2 * x\n"


def double(file):
    exec(compile(SOURCE, str(file), "exec"), names := {"__name__": __name__})
    return cached_njit(names["double"])


def test_compiling_is_told_once_and_loading_never(tmp_path):
    (file := tmp_path / "double.py").write_text(SOURCE)
    told = []
    for _ in range(2):
        with telling_of_compiling(told.append):
            function = double(file)
            assert (function(1), function(1.5)) == (2, 3)
        assert told == ["compiling once; later runs start sooner"]


def test_what_cannot_be_kept_is_not_said_to_be_compiled_once():
    told = []
    with telling_of_compiling(told.append):
        double("<no file>")(1)
    assert len(told) == 1 and "NUMBA_CACHE_DIR" in told[0]


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_is_told(is_terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    say_on_terminal("compiling once")
    assert capsys.readouterr() == ("", "fefrac: compiling once\n" * is_terminal)
