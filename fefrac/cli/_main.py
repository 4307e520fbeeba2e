"""Dispatch and exit codes."""

import atexit
import gc
import sys
from collections.abc import Sequence

from cyclopts import App, CycloptsError, Parameter

from fefrac._compiled import telling_of_compiling
from fefrac._version import __version__
from fefrac.cli import _lab, _materials, _spectra, _studies
from fefrac.cli._terminal import say_on_terminal, spell_missing_symbols
from fefrac.errors import FefracError, InputError


def _app() -> App:
    app = App(
        name="fefrac",
        help="Stress intensity factors by finite elements, and crack growth lives.",
        help_format="plaintext",
        version=__version__,
        default_parameter=Parameter(negative=()),
        result_action="return_value",
        suppress_keyboard_interrupt=False,
    )
    for module in (_studies, _spectra, _lab, _materials):
        for command in module.COMMANDS:
            app.command(command)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command: 0 on success, 2 for bad input, 1 for a failed analysis, 130 on Ctrl-C."""
    gc.set_threshold(50_000)  # importing makes many objects and no garbage
    atexit.register(gc.freeze)  # nor need they be searched for any as the process ends
    spell_missing_symbols()
    try:
        with telling_of_compiling(say_on_terminal):
            _app()(arguments, exit_on_error=False)
    except CycloptsError:
        return 2
    except FefracError as error:
        print(f"fefrac: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        print("fefrac: out of memory; loosen the tolerance", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("fefrac: interrupted; earlier results are as they were", file=sys.stderr)
        return 130
    return 0
