"""The material data base: list, search, read and add entries."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from fefrac._files import StrPath, read_text, read_toml, write_new
from fefrac._places import at_key, in_file
from fefrac._schema import Celsius, Intensity, Model, Number, reading_file_in
from fefrac.errors import InputError
from fefrac.materials._entries import (
    Conditions,
    DataSet,
    Entry,
    RateData,
    StressCorrosionData,
    ThresholdData,
    ToughnessData,
    check_acceptable,
)
from fefrac.materials._library import (
    entry_from,
    library_entry,
    material_files,
    plain_name,
    read_entry,
    user_folders,
)
from fefrac.materials.laws._catalogue import Law

__all__ = [
    "Conditions",
    "DataSet",
    "Entry",
    "RateData",
    "StressCorrosionData",
    "ThresholdData",
    "ToughnessData",
    "add",
    "entry",
    "files",
    "search",
]

_LARGEST_ENTRY = 16 * 2**20
_RESERVED_BY_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


class _StoredLaw(Model):
    label: str
    source: str
    temperature: Celsius | None = None
    delta_K_range: tuple[Intensity, Intensity] | None = None
    ratio_range: tuple[Number, Number] | None = None
    law: Law


def files() -> dict[str, Path]:
    """The file of each material, shipped or the user's, by name."""
    return material_files()


def entry(name: str) -> Entry:
    return library_entry(name)


def _texts(name: str, material: Entry) -> Iterator[str | None]:
    yield from (name, material.title, material.condition, material.category)
    for kind, data in material.data_sets():
        yield from (kind, data.label, data.source, data.condition, data.orientation)
        yield from (data.environment, data.specimen)
    for law in material.laws:
        yield from (str(law.get(key, "")) for key in ("label", "source"))


def search(*words: str, code: str = "") -> dict[str, Entry | InputError]:
    """The materials whose text holds every word, and of which some code starts with `code`.

    A file that cannot be read gives its error, so that it neither hides nor blocks the rest.
    """

    def plain(text: str) -> str:
        return text.casefold().replace("aluminum", "aluminium")

    found: dict[str, Entry | InputError] = {}
    # M1 is 2014; it must not find M11, which is 7075.
    prefix = re.compile(re.escape(code.upper()) + (r"(?!\d)" if code[-1:].isdigit() else ""))
    for name, file in material_files().items():
        try:
            material = read_entry(file)
        except InputError as error:
            found[name] = error
            continue
        codes = [material.code or "", *(data.code or "" for _, data in material.data_sets())]
        text = plain(" ".join(filter(None, (*_texts(name, material), *codes))))
        if all(plain(word) in text for word in words) and any(map(prefix.match, codes)):
            found[name] = material
    return found


def add(name: str, content: StrPath | Mapping[str, Any], *, incomplete: bool = False) -> Path:
    """Add an entry's file, or its tables, to the user's folder. Nothing is ever overwritten.

    Every data set must meet Forman's four criteria (specimen, orientation, thickness, and
    condition or strength) and state its environment and temperature, unless `incomplete`.
    """
    import tomli_w

    name, folder = plain_name(name), user_folders()[0]
    if not re.fullmatch(r"\w[\w.+-]{0,79}", name) or _RESERVED_BY_WINDOWS.fullmatch(name):
        problem = f'"{name[:80]}" cannot name a file; use up to 80 letters, digits and hyphens'
        raise InputError(problem, "name")
    if taken := material_files().get(name):
        raise InputError(f'"{name}" is taken by {taken}; choose another', "name")
    if isinstance(content, Mapping):
        source, data = None, dict(content)
    else:
        source, data = Path(content), read_toml(Path(content))
    with in_file(source), reading_file_in(folder):
        material = entry_from(data)
        for index, stored in enumerate(material.laws):
            with at_key(f"laws[{index}]"):
                _StoredLaw(**stored)
        if not incomplete:
            check_acceptable(material)
    if source:
        text = read_text(source, _LARGEST_ENTRY)
    else:  # with each pair of numbers on one line
        text = re.sub(r"\[\n +([\d.e+-]+),\n +([\d.e+-]+),\n +\]", r"[\1, \2]", tomli_w.dumps(data))
    if len(text.encode()) > _LARGEST_ENTRY:
        raise InputError(
            f"the entry would pass the limit of {_LARGEST_ENTRY // 2**20} MB; thin its data"
        )
    write_new(folder / f"{name}.toml", text)
    return folder / f"{name}.toml"
