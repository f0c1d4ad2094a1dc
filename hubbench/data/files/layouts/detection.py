"""Works out a table's layout, and hands the table to that layout's reader."""

from hubbench.data.files.layouts import edge_list, literature, matrix, tntp
from hubbench.data.files.layouts.edge_columns import named_header
from hubbench.data.files.layouts.pairs import Contents, Pairs
from hubbench.data.files.layouts.shape import body_start, labelled_shape, plain_shape, used_columns
from hubbench.data.files.options import FileOptions
from hubbench.data.files.tables.cells import DASHES, is_number
from hubbench.data.files.tables.table import Table, filled

_EDGE_LIST_OPTIONS = ("origin_column", "destination_column", "flow_column", "count_rows")
_FILTERS = ("year", "scope", "service")


def read_flows(table: Table, options: FileOptions) -> Contents:
    layout = options.layout
    if layout == "auto":
        named = any(getattr(options, key) for key in _EDGE_LIST_OPTIONS)
        layout = "edges" if named else _layout_of(table, options, "layout")
    if layout == "edges":
        return edge_list.read_flows(table, options)
    for key in _EDGE_LIST_OPTIONS + _FILTERS:
        if getattr(options, key):
            raise table.error(f"dataset.{key} needs an edge list, but the layout is {layout}")
    if layout == "tntp":
        return Contents(tntp.read_trips(table))
    if layout == "ap":
        return literature.read_ap(table)
    if layout == "stacked":
        return literature.read_stacked(table)
    return Contents(_read_matrix(table, layout, "layout"))


def read_distances(table: Table, options: FileOptions, flows: Pairs) -> Pairs:
    layout = options.distances_layout
    if layout == "auto":
        layout = _layout_of(table, options, "distances_layout")
    if layout in ("edges", "links"):
        return edge_list.read_distances(table, options)
    if layout == "tntp":
        return tntp.read_road_distances(table, options.distance_column, flows.names)
    if options.distance_column:
        raise table.error(f"dataset.distance_column needs an edge list, but the layout is {layout}")
    if layout in ("ap", "stacked"):
        raise table.error(f"has the {layout} layout, flows included; give it as dataset.flows")
    return _read_matrix(table, layout, "distances_layout")


def _read_matrix(table: Table, layout: str, key: str) -> Pairs:
    if layout != "labelled_matrix" and literature.declared_size(table):
        return literature.read_counted_matrix(table)
    return matrix.read_matrix(table, layout, key)


def _layout_of(table: Table, options: FileOptions, key: str) -> str:
    if tntp.is_tntp(table):
        return "tntp"
    if literature.declared_size(table):
        return literature.counted_layout(table, key)
    # Labels first: "DE" and "TO" are states as well as words for the ends of a trip.
    if labelled_shape(table):
        return "matrix"
    if named_header(table, options) is not None:
        return "edges"
    start = body_start(table)
    columns = used_columns(table, start)
    rows = [cells for _, cells in table.head[start:] if len(cells) == table.width(start)]
    rows = [[cells[column] for column in columns] for cells in rows if len(filled(cells)) > 1]
    if len(columns) < 3 or not rows:
        return "stacked" if literature.is_stacked(table, start, len(columns)) else "matrix"
    first, second = ([row[column] for row in rows] for column in (0, 1))
    if _share_of_text(second) > 0.5 or (len(columns) == 3 and _share_of_text(second)):
        return "edges"
    shape = plain_shape(table)
    if shape.label_column is not None:
        repeats = len(set(first)) < len(first) or not all(map(is_number, set(first) & set(second)))
        return "edges" if len(columns) <= 4 and repeats else "matrix"
    if len(columns) > 4:
        return "stacked" if literature.is_stacked(table, start, len(columns)) else "matrix"
    return _narrow_layout(table, rows, key)


def _narrow_layout(table: Table, rows: list[list[str]], key: str) -> str:
    """Three or four columns of numbers: numbered edges, or a very small matrix."""
    width = len(rows[0])
    ends = [cell for row in rows for cell in row[:2]]
    whole = all(cell.isdecimal() for cell in ends)
    numbers = sorted({int(cell[:9]) for cell in ends}) if whole else []
    like_edges = whole and numbers[0] <= 1 and numbers[-1] - numbers[0] < len(numbers)
    empty = [_is_nothing(row[i % width]) for i, row in enumerate(rows)]
    if len(rows) == 2 * width and all(empty[width:]) and not like_edges:
        return "stacked"
    if len(rows) > width + 1:
        return "edges"
    if not like_edges and (all(empty[:width]) or not whole):
        return "matrix"
    if len(rows) < width:
        return "edges"
    raise table.error(
        f"{len(rows)} rows of {width} numbers may be an edge list or a matrix; "
        f"set dataset.{key}=edges or dataset.{key}=matrix"
    )


def _is_nothing(cell: str) -> bool:
    return cell in DASHES or not cell.strip("0.,")


def _share_of_text(cells: list[str]) -> float:
    # The first two rows of a matrix hold this column's diagonal, which may be a placeholder.
    return sum(not is_number(cell) and not matrix.is_placeholder(cell) for cell in cells) / len(
        cells
    )
