"""The CSV that fefrac writes."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

from fefrac.errors import InputError


def _as_text(text: str) -> str:
    """With a leading apostrophe wherever a spreadsheet would see a formula.

    That includes the text after a semicolon, where some locales start a new cell.
    """
    return re.sub(r"(^|;)(?=[\s\"]*[=+\-@])", r"\1'", " ".join(text.split()))


def _cell(value: float | str | None) -> str:
    if isinstance(value, str):
        return _as_text(value)
    return "" if value is None else f"{value:.12g}"


def format_table(
    header: Sequence[str],
    rows: Iterable[Iterable[float | str | None]],
    notes: Mapping[str, str] | None = None,
) -> str:
    """CSV text. Each note is one `# key: value` cell, so no spreadsheet reads it as a formula."""
    text = io.StringIO()
    for key, value in (notes or {}).items():
        text.write(" ".join(re.sub('[,;"]', " ", f"# {key}: {value}").split()) + "\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_as_text, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def check_format(notes: Mapping[str, str], newest: int) -> dict[str, str]:
    """The other notes of a table that fefrac wrote; a user's own comments mean nothing to it."""
    if not notes.get("written by", "").startswith("fefrac"):
        return {}
    if notes.get("format", "") not in map(str, range(1, newest + 1)):
        raise InputError(f"this release reads formats up to {newest}; upgrade fefrac", "# format")
    return {key: value for key, value in notes.items() if key not in ("format", "written by")}
