"""Chooses an edge list's rows by year and, in ANAC's exports, by kind of flight."""

from hubbench.data.files.layouts.edge_columns import EdgeColumns
from hubbench.data.files.options import FileOptions
from hubbench.data.files.tables import words
from hubbench.data.files.tables.table import Row
from hubbench.problem.errors import listed

# For each option: ANAC's column, and what its values mean. The first is the default.
_FLIGHT_KINDS = {
    "scope": ("natureza", {"domestica": "domestic", "internacional": "international"}),
    "service": (
        "grupo de voo",
        {"regular": "scheduled", "nao regular": "charter", "improdutivo": "non-revenue"},
    ),
}


class RowFilter:
    def __init__(self, columns: EdgeColumns, options: FileOptions) -> None:
        self._table, self._year = columns.table, options.year
        years = words.columns_about(columns.header, words.YEAR)
        self._year_column = years[0] if len(years) == 1 else None
        if options.year and self._year_column is None:
            raise self._table.error("dataset.year needs one column named year, ano or año")
        self._kinds: dict[str, tuple[int, str]] = {}
        header = [words.words_of(cell) for cell in columns.header]
        for key, (name, meanings) in _FLIGHT_KINDS.items():
            chosen = getattr(options, key)
            if columns.is_anac and words.words_of(name) in header:
                default = next(iter(meanings.values()))
                self._kinds[key] = header.index(words.words_of(name)), chosen or default
            elif chosen:
                raise self._table.error(f"dataset.{key} needs ANAC's column {name.upper()}")
        self.columns = [column for column, _ in self._kinds.values()] + years[: len(years) == 1]
        self._verdicts: dict[tuple[str, ...], bool] = {}
        self._years: set[str] = set()

    def keeps(self, row: Row) -> bool:
        key = tuple([row[1][column] for column in self.columns])
        if key not in self._verdicts:
            self._verdicts[key] = self._is_in_year(row) & self._is_of_kind(row)
        return self._verdicts[key]

    def finish(self) -> None:
        """Refuses a choice that left nothing, and says what was chosen."""
        years = listed(sorted(self._years))
        if self._year not in (None, "all", *self._years):
            raise self._table.error(f"has no rows for {self._year}; set dataset.year to: {years}")
        if self._year is None and len(self._years) > 1:
            raise self._table.error(
                f"holds several years; set dataset.year to all or one of: {years}"
            )
        choice = ", ".join(f"dataset.{key}={chosen}" for key, (_, chosen) in self._kinds.items())
        if self._kinds and not any(self._verdicts.values()):
            kinds = " ".join(chosen for _, chosen in self._kinds.values() if chosen != "all")
            raise self._table.error(
                f"has no {kinds or 'revenue'} flights ({choice}); dataset.scope takes domestic, "
                "international or all, and dataset.service takes scheduled, charter or all"
            )
        if self._years:
            taken = years if self._year in (None, "all") else self._year
            self._table.note(f"took the rows of {taken}{f' with {choice}' if choice else ''}.")
        elif choice:
            self._table.note(f"took the rows with {choice}.")

    def _is_in_year(self, row: Row) -> bool:
        if self._year_column is None:
            return True
        year = words.folded(row[1][self._year_column])
        if not year:
            raise self._table.error("the year is empty", row)
        self._years.add(year)
        return self._year in (None, "all", year)

    def _is_of_kind(self, row: Row) -> bool:
        for key, (column, chosen) in self._kinds.items():
            name, meanings = _FLIGHT_KINDS[key]
            cell = row[1][column]
            kinds = [
                kind
                for text, kind in meanings.items()
                if words.words_of(text) == words.words_of(cell)
            ]
            if not kinds:
                known = listed(map(str.upper, meanings))
                raise self._table.error(
                    f"{name.upper()} is {cell!r}, which is none of {known}", row
                )
            if kinds[0] == "non-revenue" or chosen not in ("all", kinds[0]):
                return False
        return True
