"""Text that holds nothing but rows of plain numbers, read without a step for each line.

numpy checks the form of every number and row. SciPy's Matrix Market reader then converts them,
rounding as `float` does, several times faster than `numpy.loadtxt`. It reads the start of "1.2.3"
without complaint, so the check comes first.
"""

import io

import numpy as np

_HEADER = b"%%%%MatrixMarket matrix array real general\n%d 1\n"
_NEWLINE, _NUMBER = ord("\n"), ord("0")


def _is_digit(codes: np.ndarray) -> np.ndarray:
    return codes - np.uint8(ord("0")) < 10


def _outline(codes: np.ndarray) -> np.ndarray:
    """Each run of digits as its first, with a line end before all and three after."""
    digit = _is_digit(codes)
    kept = np.append(True, ~(digit[1:] & digit[:-1]))
    ends = np.full(3, _NEWLINE, np.uint8)
    return np.concatenate([ends[:1], codes.compress(kept), ends])


def _starts(outline: np.ndarray, gap: np.ndarray) -> np.ndarray | None:
    """Where numbers start; None unless only numbers stand between the `gap` characters."""
    digit, point = _is_digit(outline), outline == ord(".")
    sign, exponent = (outline == ord("-")) | (outline == ord("+")), outline | 0x20 == ord("e")
    before, here, next_, second, third = (slice(at, len(outline) - 4 + at) for at in range(5))
    good_sign = (gap[before] & (digit[next_] | point[next_])) | exponent[before]
    good_point = (digit[before] | digit[next_]) & ~(point[next_] | digit[next_] & point[second])
    good_exponent = (digit[before] | point[before]) & (
        digit[next_] & gap[second] | sign[next_] & digit[second] & gap[third]
    )
    good = gap[here] | digit[here] | sign[here] & good_sign | point[here] & good_point
    if not (good | exponent[here] & good_exponent).all():
        return None
    return np.append(False, gap[:-1] & ~gap[1:])


def plain_rows(text: str, delimiter: str, width: int, mark: str) -> np.ndarray | None:
    """(row, cell) of lines that each hold `width` numbers with this decimal `mark`, or else None.

    Spaces may stand around a number. Where they are the `delimiter`, so may tabs.
    """
    if not text.isascii() or (mark == "," and "." in text):
        return None
    data, blanks = text.replace(mark, ".").encode(), b" \t" if delimiter == " " else b" "
    outline = _outline(np.frombuffer(data, np.uint8))
    gap = parts = outline == _NEWLINE
    if delimiter != " ":
        gap = parts = parts | (outline == ord(delimiter))
    for blank in blanks:
        gap = gap | (outline == blank)
    if (starts := _starts(outline, gap)) is None:
        return None

    # Every row must be the same run of numbers and partings.
    row = np.frombuffer(delimiter.strip(" ").join("0" * width).encode() + b"\n", np.uint8)
    found = outline.compress(starts | parts)[1:-3]
    if len(found) % len(row):
        return None
    found, is_number = found.reshape(-1, len(row)), row == _NUMBER
    firsts = found[:, is_number]
    if np.count_nonzero(starts) != firsts.size or (found[:, ~is_number] != row[~is_number]).any():
        return None

    from scipy.io import mmread

    for parting in delimiter.encode() + blanks:  # one number to a line; empty lines are skipped
        data = data.replace(bytes([parting]), b"\n")
    data = data.replace(b"+", b"0")  # the reader takes no plus sign
    values = mmread(io.BytesIO(_HEADER % firsts.size + data)).reshape(firsts.shape)
    values[(values == 0) & (firsts == ord("-"))] = -0.0  # the reader drops this sign
    return values
