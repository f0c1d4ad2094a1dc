"""The layouts of the hub location literature: a node count, then blocks of bare numbers."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hubbench.data.files.layouts.pairs import Contents, NodeTable, Pairs
from hubbench.data.files.layouts.shape import body_start
from hubbench.data.files.tables import words
from hubbench.data.files.tables.cells import is_number
from hubbench.data.files.tables.numbers import Numbers
from hubbench.data.files.tables.table import Row, Table, filled, is_remark, quoted
from hubbench.data.named.ap import UNITS_PER_DISTANCE
from hubbench.data.size_limits import require_few_nodes
from hubbench.problem.arrays import Floats
from hubbench.problem.errors import InputError

_AP_TRAILER = ("hubs", "collect", "alpha", "distribute")


@dataclass(frozen=True)
class _Stream:
    """All numbers in reading order, since the rows of a matrix may be wrapped over lines."""

    table: Table
    values: Floats
    rows: list[int]
    starts: list[int]
    """The index of each row's first number, and last of all the count of numbers."""
    captions: list[Row]

    def block(self, offset: int, height: int, width: int, what: str) -> Floats:
        """Each row of a block must start a line, so that no number slips into the next row."""
        line_starts = set(self.starts)
        for end in range(offset + width, offset + height * width + 1, width):
            if end > len(self.values):
                count = len(self.values) - offset
                problem = f"the numbers end here, after {count} of the {height * width} {what}"
                raise self._error(len(self.values) - 1, problem)
            if end not in line_starts:
                line = bisect_right(self.starts, end - width) - 1
                count = self.starts[line + 1] - self.starts[line]
                raise self._error(
                    end - width, f"has {count} numbers, but a row of {what} has {width}"
                )
        return self.values[offset : offset + height * width].reshape(height, width)

    def matrix(self, offset: int, size: int, what: str) -> Floats:
        values = self.block(offset, size, size, what)
        for index in np.flatnonzero(values < 0)[:1]:
            problem = f"{values.flat[index]:g} in column {index % size + 1} is negative"
            raise self._error(offset + int(index), problem)
        return values

    def require_end(self, count: int) -> None:
        if len(self.values) > count:
            raise self._error(count, f"{len(self.values) - count} numbers follow the last matrix")

    def _error(self, index: int, problem: str) -> InputError:
        return self.table.error(problem, (self.rows[bisect_right(self.starts, index) - 1], []))


def declared_size(table: Table) -> int | None:
    """The n that stands alone on the first line of numbers, if numbers alone follow it."""
    index = _count_row(table)
    if index is None:
        return None
    size = int(filled(table.head[index][1])[0])
    rows = [_tokens(table, cells) for _, cells in table.head[index + 1 : index + 4]]
    rows = [tokens for tokens in rows if any(map(is_number, tokens))]
    if not rows or not all(
        2 * sum(map(is_number, row)) >= len(row) + (len(row) > 2) for row in rows
    ):
        return None
    width = len(rows[0])
    # Rows of `i j flow distance` under a count are an edge list with a title.
    numbered = width in (3, 4) and [row[:2] for row in rows[:2]] in (
        [["1", "1"], ["1", "2"]], [["1", "2"], ["1", "3"]], [["0", "0"], ["0", "1"]]
    )  # fmt: skip
    # So is a matrix under a year.
    dated = 1900 < size < 2100 and width not in (2, size)
    if numbered or dated or (width in (3, 4) and size > 5):
        return None
    require_few_nodes(table.name, size)
    return size


def counted_layout(table: Table, key: str) -> str:
    size, start = _size_and_start(table)
    lengths = [
        len(row) for row in (_tokens(table, c) for _, c in table.body(start)) if is_number(row[0])
    ]
    if size == 2 and sum(lengths) == 8:
        raise table.error(
            f"with two nodes the layout is unclear; set dataset.{key} to ap or stacked"
        )
    if lengths[:size].count(2) > size / 2 and sum(lengths) > size**2:
        return "ap"
    return "stacked" if sum(lengths) > 1.5 * size**2 else "matrix"


def is_stacked(table: Table, start: int, width: int) -> bool:
    """Whether bare rows of `width` numbers are as many as two matrices have."""
    rows = (cells for _, cells in table.body(start) if any(map(is_number, cells)))
    return sum(1 for _ in islice(rows, 2 * width + 1)) == 2 * width > 2


def read_counted_matrix(table: Table) -> Pairs:
    size, start = _size_and_start(table)
    stream = _read_stream(table, start)
    values = stream.matrix(0, size, "values")
    stream.require_end(size**2)
    table.note(f"a matrix of {size} nodes, without labels.")
    return Pairs.numbered(table.name, values)


def read_stacked(table: Table) -> Contents:
    if declared_size(table):
        size, start = _size_and_start(table)
    else:
        start = body_start(table)
        size = max(len(_tokens(table, cells)) for _, cells in table.head[start : start + 1])
        table.note_skipped(table.head[:start], "a title")
    stream = _read_stream(table, start)
    order = ["flows", "distances"]
    # Only a caption between the two matrices can tell that the flows come second.
    if any(
        words.words_of(quoted(cells)) & words.FLOW
        for n, cells in stream.captions
        if n > stream.rows[0]
    ):
        order.reverse()
    blocks = {what: stream.matrix(i * size**2, size, what) for i, what in enumerate(order)}
    stream.require_end(2 * size**2)
    if np.nan_to_num(blocks["distances"].diagonal()).any():
        raise table.error(
            "the matrix read as distances is not 0 on its diagonal; put the flows first, or put "
            "the two in separate files"
        )
    table.note(f"two matrices of {size} nodes, read as {order[0]} and then {order[1]}.")
    flows, distances = (Pairs.numbered(table.name, blocks[what]) for what in ("flows", "distances"))
    return Contents(flows, distances)


def read_ap(table: Table) -> Contents:
    size, start = _size_and_start(table)
    stream = _read_stream(table, start)
    points = stream.block(0, size, 2, "coordinates")
    flows = Pairs.numbered(table.name, stream.matrix(2 * size, size, "flows"))
    table.note(
        f"the AP layout with {size} nodes; as in its literature, coordinates are divided by "
        f"{UNITS_PER_DISTANCE}."
    )
    rest = stream.values[2 * size + size**2 :]
    factors = {}
    if len(rest) == len(_AP_TRAILER) and rest[0] % 1 == 0 and (rest >= 0).all():
        factors = dict(zip(_AP_TRAILER[1:], rest[1:].tolist(), strict=True))
        found = ", ".join(f"{name} {value:g}" for name, value in factors.items())
        table.note(f"its last lines give {found}, and suggest q={rest[0]:g}.")
    elif len(rest):
        table.note(f"left out the {len(rest)} numbers after the flows.")
    nodes = NodeTable(table.name, flows.names, points / UNITS_PER_DISTANCE)
    return Contents(flows, nodes=nodes, factors=factors)


def _count_row(table: Table) -> int | None:
    for index, (_, cells) in enumerate(table.head):
        content = filled(cells)
        if is_number(content[0]):
            alone = len(content) == 1 and content[0].isdecimal() and len(content[0]) < 10
            return index if alone and int(content[0]) > 1 else None
        if len(content) > 1 and table.separator != " " and not is_remark(cells):
            return None
    return None


def _size_and_start(table: Table) -> tuple[int, int]:
    index = _count_row(table)
    if index is None:
        raise table.error("this layout starts with the number of nodes alone on a line")
    size = int(filled(table.head[index][1])[0])
    require_few_nodes(table.name, size)
    return size, index + 1


def _tokens(table: Table, cells: list[str]) -> list[str]:
    # These files mix tabs and spaces freely.
    return " ".join(cells).split() if table.separator == "\t" else filled(cells)


def _read_stream(table: Table, start: int) -> _Stream:
    rows: list[int] = []
    starts, captions = [0], []

    def place(index: int) -> str:
        line = bisect_right(starts, index) - 1
        return f"row {rows[line]}, column {index - starts[line] + 1}"

    numbers = Numbers(table, place)
    for row in table.body(start):
        tokens = _tokens(table, row[1])
        if is_remark(row[1]) or not any(map(is_number, tokens)):
            captions.append(row)
            continue
        rows.append(row[0])
        starts.append(starts[-1] + len(tokens))
        for token in tokens:
            numbers.add(token)
    if not rows:
        raise table.error("has no numbers after the number of nodes")
    table.note_skipped(captions, "a remark")
    return _Stream(table, numbers.values(signed=True), rows, starts, captions)
