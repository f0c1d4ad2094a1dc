"""KEY=VALUE words as people type them, and the grids that they span."""

import itertools
from collections.abc import Iterable, Mapping
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from hubbench.problem.errors import InputError

Grid = dict[str, list[str]]
"""For each key, one Hydra override for each of its values."""

_NAME_LISTS = ("hubs.required", "hubs.forbidden", "hubs.countries")


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def parse_grid(words: Iterable[str], parser: OverridesParser) -> Grid:
    """A later word replaces an earlier one with the same key."""
    grid = {}
    for word in words:
        override = _parse(word, parser)
        key = override.get_key_element()
        if override.is_discrete_sweep():
            values = list(override.sweep_string_iterator())
        elif override.is_sweep_override():
            raise InputError(f"{word} is a continuous range; list values, or use range(1,5)")
        else:
            values = [override.get_value_element_as_str()]
        if not values:
            raise InputError(f"{word} gives no values")
        grid[key_of(word)] = [f"{key}={value}" for value in values]
    return grid


def words_of(settings: Mapping[str, object]) -> list[str]:
    """An experiment file's `key: values` entries as KEY=VALUE words; a list is a sweep."""
    return [f"{key}={_text(value, ',')}" for key, value in settings.items()]


def combinations(grid: Grid) -> list[list[str]]:
    return [list(combination) for combination in itertools.product(*grid.values())]


def _text(value: object, joiner: str = "") -> str:
    if isinstance(value, list):
        items = ",".join(map(_text, value))
        return items if joiner else f"[{items}]"
    return "null" if value is None else str(value)


def _parse(word: str, parser: OverridesParser) -> Override:
    key, equals, value = word.partition("=")
    if not equals or not key:
        raise InputError(f"{word!r} is not of the form KEY=VALUE, such as q=5")
    if key.startswith("solver.options"):
        key = f"++{key}"
    listed = value.startswith("[") and value.endswith("]")
    plain = not set(value) & set("'\"")
    # Hydra's grammar knows no accents or brackets in a bare word, and reads a name 1.10 as 1.1.
    if listed and plain and key_of(word) in _NAME_LISTS:
        lists = (items.split(",") for items in value[1:-1].split("],["))
        value = ",".join(f"[{_quoted_list(items)}]" for items in lists)
    elif key.startswith("dataset.") and "," in value and _is_file(value):
        value = _quoted(value)
    for attempt in (value, _quoted_list(value.split(",")) if plain else _quoted(value)):
        try:
            return parser.parse_override(f"{key}={attempt}")
        except HydraException:
            continue
    raise InputError(f"{word!r} cannot be read as KEY=VALUE")


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except OSError:
        return False


def _quoted(text: str) -> str:
    return str(QuotedString(text, Quote.single).with_quotes())


def _quoted_list(items: list[str]) -> str:
    return ",".join(_quoted(item.strip()) for item in items if item.strip())
