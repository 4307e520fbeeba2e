"""The file that a deck includes."""

from pathlib import Path


def included_file(folder: Path, name: str) -> Path | None:
    """A deck from Windows may spell a path in another case, and with backslashes."""
    path = folder
    try:
        for part in Path(name.replace("\\", "/")).parts:
            if (path / part).exists():
                path /= part
            else:
                path = min(each for each in path.iterdir() if each.name.lower() == part.lower())
        return path if path.is_file() else None
    except (OSError, ValueError):  # no such name, or one that no file can have
        return None
