"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import io
import os
import re
import shutil
import tempfile
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from fefrac._places import in_file
from fefrac.errors import InputError

StrPath = str | os.PathLike[str]

_LARGEST_TOML = 16 * 2**20
_SNIFFED_BYTES = 2**20
_NOT_TEXT = "is not a text file: it is binary, or damaged by NUL bytes; export it again as text"
_PAGES_WITH_ROOT = ("gbk", "cp932", "cp949", "cp950", "mac_roman", "cp437")
_PLAIN = {0xFEFF: "", 0x200B: "", 0xA0: " ", 0x2009: " ", 0x202F: " ", 0x3000: " "}
_PLAIN |= {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
_STRAY_BYTES = "fefrac.cp1252"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _stray_bytes)


def _encoding(start: bytes) -> str:
    """The encoding that the start of a file shows."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    if start[:200].count(0) > len(start[:200]) / 5:
        return "utf-16-le" if start[1:200:2].count(0) > start[:200:2].count(0) else "utf-16-be"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(start)
    if "\ufffd" not in text:
        return "utf-8"
    for name in _PAGES_WITH_ROOT:  # a unit such as MPa√m gives the code page away
        if re.search(rb"(Pa|si) ?" + re.escape("√".encode(name)) + rb"(m|in)", start):
            return name
    if 2 * text.count("\ufffd") <= len(text) - len(text.encode("ascii", "ignore")):
        return "utf-8"  # with a stray byte
    with suppress(UnicodeDecodeError):
        start.decode("cp1252")
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(start).best()
    if guess is None:
        raise InputError(_NOT_TEXT)
    return guess.encoding


@contextmanager
def readable(path: Path) -> Iterator[None]:
    """Inside, a failure to read `path` is an InputError, and every InputError names a file."""
    with in_file(path):
        if "\0" in str(path):
            raise InputError("cannot be read; check the path")
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}); check the path") from None


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """A text file in any usual encoding, with plain line ends."""
    with readable(path), io.BufferedReader(io.FileIO(path), _SNIFFED_BYTES) as raw:
        encoding = _encoding(raw.peek(_SNIFFED_BYTES))
        with io.TextIOWrapper(raw, encoding, errors=_STRAY_BYTES) as stream:
            yield stream


def plain_spaces(text: str) -> str:
    """Without byte-order marks, end-of-file marks, typographic spaces and full-width forms."""
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(_NOT_TEXT)
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text.translate(_PLAIN))


def read_text(path: Path, largest: int) -> str:
    """The text of a file of at most `largest` bytes, with plain line ends and spaces."""
    with open_text(path) as stream:
        text = "" if (too_large := path.stat().st_size > largest) else stream.read(largest + 1)
        if too_large or len(text) > largest:
            raise InputError(f"is larger than the limit of {largest // 2**20} MB")
        return plain_spaces(text)


def read_toml(path: Path) -> dict[str, Any]:
    text = re.sub(
        r"\A\s*?```\w*$|^```\s*\Z", "", read_text(path, _LARGEST_TOML), flags=re.MULTILINE
    )
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = 'text and values with units go in straight quotes, as in width = "50 mm"'
        number = str(error).partition("at line ")[2].partition(",")[0]
        line = text.split("\n")[int(number) - 1].strip()[:80] if number.isdigit() else ""
        where = f" in `{line}`" if line else ""
        raise InputError(f"not valid TOML: {error}{where}; {hint}", file=str(path)) from None


def _put_back(folder: Path, names: list[str], copies: Path) -> None:
    """Undo the change of these files, from the `copies` of those that existed."""
    lost = []
    for name in names:
        try:
            if os.path.lexists(copies / name):
                (copies / name).replace(folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
        except OSError:
            lost.append(name)
    if lost:
        problem = f"the earlier {', '.join(lost)} could not be put back, so old and new are mixed"
        raise InputError(f"{problem}; close these files and run again", file=str(folder))


def _move_in(scratch: Path, folder: Path, stale: Iterable[str]) -> None:
    """Move every file in and remove the `stale` ones, or leave `folder` as it was."""
    written = sorted(file.name for file in scratch.iterdir())
    for name in written:
        if (folder / name).is_dir():
            raise IsADirectoryError(0, f"{name} is a folder")
    names = written + sorted(name for name in {*stale} - {*written} if (folder / name).is_file())
    copies, changed = Path(tempfile.mkdtemp(dir=scratch)), []
    try:
        for name in names if len(names) > 1 else ():
            with suppress(FileNotFoundError):
                # Not a hard link: Windows cannot delete one while the file is open.
                shutil.copy2(folder / name, copies / name, follow_symlinks=False)
        for name in names:
            if name in written:
                (scratch / name).replace(folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
            changed.append(name)
    except BaseException as error:
        _put_back(folder, changed if len(names) > 1 else [], copies)
        if isinstance(error, PermissionError):
            raise InputError(
                "is open in another program, such as Excel, or is read-only; close it and run "
                "again. No file was changed",
                file=str(folder / name),
            ) from None
        raise


@contextmanager
def staged(folder: Path, stale: Iterable[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files all move into `folder` once they are written, or none does.

    The files of `folder` that are named in `stale` go at the same time.
    """
    scratch = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".fefrac-", dir=folder))
        yield scratch
        _move_in(scratch, folder, stale)
    except OSError as error:
        problem = f"cannot write here ({error.strerror}); choose another folder"
        raise InputError(problem, file=str(folder)) from None
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


def write_new(path: Path, text: str) -> None:
    """Like `write_text`, but a file that exists is an error, even one made a moment ago."""
    with staged(path.parent) as scratch:
        draft = scratch / path.name
        draft.write_text(text, encoding="utf-8", newline="\n")
        try:
            try:
                path.hardlink_to(draft)
                draft.unlink()
            except (OSError, NotImplementedError):
                path.touch(exist_ok=False)  # no hard links here: claim the name, then replace it
        except FileExistsError:
            raise InputError("already exists; choose another name", file=str(path)) from None


def write_text(path: Path, text: str) -> None:
    with staged(path.parent) as scratch:
        (scratch / path.name).write_text(text, encoding="utf-8", newline="\n")
