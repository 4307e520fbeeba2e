"""Where materials lie: the shipped library and the user's folders, in one format."""

import os
from functools import lru_cache
from pathlib import Path
from typing import Any

from fefrac._files import read_toml, readable
from fefrac._places import in_file, suggest
from fefrac._schema import reading_file_in
from fefrac.errors import InputError
from fefrac.materials._entries import Entry as Entry
from fefrac.materials._entries import RateData as RateData
from fefrac.materials._entries import unit_sizes as unit_sizes

SHIPPED = Path(__file__).parent / "library"


def user_folders() -> list[Path]:
    """Those in $FEFRAC_MATERIALS, or one in the user's data folder. The first is added to."""
    from platformdirs import user_data_path

    listed = filter(None, os.environ.get("FEFRAC_MATERIALS", "").split(os.pathsep))
    return [Path(each).expanduser() for each in listed] or [user_data_path("fefrac") / "materials"]


def plain_name(name: str) -> str:
    return "-".join(name.lower().split())


def material_files() -> dict[str, Path]:
    """The file of each name. The user's comes first, so no release changes their numbers."""
    files: dict[str, Path] = {}
    for folder in (*user_folders(), SHIPPED):
        for file in sorted(folder.glob("[!.]*.toml")):
            files.setdefault(plain_name(file.stem), file)
    return dict(sorted(files.items()))


def entry_from(data: dict[str, Any]) -> Entry:
    if data.get("format", 1) != 1:
        raise InputError("this release reads format 1; upgrade fefrac", "format")
    return Entry(**data)


@lru_cache(maxsize=256)
def _read(file: Path, version: tuple[int, int]) -> Entry:
    with in_file(file), reading_file_in(file.parent):
        return entry_from(read_toml(file))


def read_entry(file: Path) -> Entry:
    with readable(file):
        status = file.stat()
    return _read(file.absolute(), (status.st_mtime_ns, status.st_size))


def library_entry(name: str) -> Entry:
    files = material_files()
    file = files.get(plain_name(name))
    if file is None:
        raise InputError(f'"{name[:60]}" is not in the library; {suggest(name, files)}')
    return read_entry(file)
