"""Spreadsheet errors such as #N/A, and formulas without a result.

calamine shows these as empty cells or as 0, which a matrix of flows would take for no flow.
"""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

Fault = tuple[int, int, str]
"""The row, counted from 1; the column, counted from 0; and what the cell shows."""

_XLSX_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>.*?<v>([^<]*)', re.DOTALL)
_XLSX_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ODS_ERROR = r"#[A-Z/0]+[!?]?|Err:\d+"
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def xlsx_faults(xml: bytes) -> list[Fault]:
    found = _XLSX_ERROR.findall(xml) if b' t="e"' in xml else []
    if b"<f" in xml:
        found += [(*place, b"=formula never computed") for place in _XLSX_UNCOMPUTED.findall(xml)]
    return [(int(row), column_number(letters) - 1, text.decode()) for letters, row, text in found]


def ods_faults(xml: bytes, sheet: str) -> Iterator[Fault]:
    if not re.search(f">(?:{_ODS_ERROR})<".encode(), xml):
        return
    for table in ElementTree.fromstring(xml).iter(f"{_ODS}table"):
        number = 1
        for row in table.iter(f"{_ODS}table-row") if table.get(f"{_ODS}name") == sheet else ():
            column = 0
            for cell in row:
                if re.fullmatch(_ODS_ERROR, text := "".join(cell.itertext()).strip()):
                    yield number, column, text
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            number += int(row.get(f"{_ODS}number-rows-repeated", 1))


def column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
