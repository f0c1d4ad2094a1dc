"""One cell: its text, and what number it is with a decimal point and with a decimal comma."""

import re


class Typed(str):
    """A fraction that the file stored as a number, so that no decimal mark is in doubt."""

    __slots__ = ()


# Spaces of several widths, and the Swiss apostrophe, group thousands under either mark.
_NEUTRAL_GROUPS = " '\u00a0\u2009\u202f\u2019"
_MINUS = "\u2212"
DASHES = ("-", "\u2013", "\u2014")


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = (
        rf"\d+|[1-9]\d{{0,2}}(?:[{_NEUTRAL_GROUPS}]\d{{3}})+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+"
    )
    if mark == ".":
        # Lakhs as in 1,23,456, and Fortran's "6469." for a whole number.
        digits = rf"(?:{whole}|[1-9]\d?(?:,\d\d)+,\d{{3}})(?:\.\d*)?|\.\d+"
    else:
        digits = rf"(?:{whole})(?:,\d+)?|,\d+"
    return re.compile(rf"[-+{_MINUS}]?(?:{digits})(?:[eE][-+]?\d+)?")


def _plain(mark: str, group: str) -> dict[int, str | None]:
    return str.maketrans({**dict.fromkeys(_NEUTRAL_GROUPS + group), mark: ".", _MINUS: "-"})


_WITH_POINT, _FROM_POINT = _pattern(".", ",").fullmatch, _plain(".", ",")
_WITH_COMMA, _FROM_COMMA = _pattern(",", ".").fullmatch, _plain(",", ".")


def readings(cell: str) -> tuple[float | None, float | None]:
    """The cell's value if the decimal mark is a point, and if it is a comma."""
    return (
        float(cell.translate(_FROM_POINT)) if _WITH_POINT(cell) else None,
        float(cell.translate(_FROM_COMMA)) if _WITH_COMMA(cell) else None,
    )


def is_number(cell: str) -> bool:
    return bool(_WITH_POINT(cell) or _WITH_COMMA(cell))


def as_cell(value: object) -> str:
    """A value from a workbook or a Parquet file as a cell."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else Typed(repr(value))
    return "" if value is None else str(value).strip()
