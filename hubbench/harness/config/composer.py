"""Hydra's composition of one config for each job of a sweep, with its errors in plain words."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import yaml
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.plugins import Plugins
from hydra.core.utils import JobRuntime, setup_globals
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from hubbench.harness.config.experiment import Experiment
from hubbench.harness.config.overrides import Grid, combinations, key_of, parse_grid, words_of
from hubbench.harness.folders import search_path
from hubbench.problem.errors import InputError, unknown

GROUPS = ("dataset", "phase1", "formulation", "solver")
_PRIMARY = "hubbench"
_LAYER = "+experiment=current"


class Composer:
    def __init__(self, experiment: Experiment) -> None:
        setup_globals()
        JobRuntime().set("name", "hubbench")
        Plugins.instance()
        first, *others = search_path("conf")
        path = create_config_search_path(f"file://{first}")
        for folder in others:
            path.append("hubbench", f"file://{folder}", SearchPathQuery(provider="main"))
        ConfigStore.instance().store("current", dict(experiment.config), "experiment", "_global_")
        self._experiment = experiment
        self.loader = ConfigLoaderImpl(path)
        self._parser = OverridesParser.create(config_loader=self.loader)

    def expand(self, words: Sequence[str]) -> list[list[str]]:
        """The overrides of each job: the experiment's grids, with the user's words laid over."""
        typed = parse_grid(words, self._parser)
        grids = [parse_grid(words_of(grid), self._parser) for grid in self._experiment.grids]
        for group in filter(typed.__contains__, GROUPS):
            grids = _narrowed(grids, group, typed[group])
        jobs = [job for grid in grids for job in combinations(_laid_over(grid, typed))]
        return list({frozenset(job): job for job in jobs}.values())

    def compose(self, overrides: Sequence[str]) -> DictConfig:
        try:
            return self._load(self.layered(overrides))
        except MissingConfigException as error:
            group, _, option = (error.missing_cfg_file or "").rpartition("/")
            raise unknown(group or "config", option, self.loader.get_group_options(group)) from None
        except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
            if match := re.match(r"Could not override '([^']+)'", str(error)):
                raise self._unknown_key(match[1], overrides) from None
            raise InputError(_first_lines(error)) from None

    def layered(self, overrides: Sequence[str]) -> list[str]:
        return [_LAYER, *overrides]

    def _load(self, overrides: list[str]) -> DictConfig:
        return self.loader.load_configuration(_PRIMARY, overrides, RunMode.RUN, from_shell=False)

    def _unknown_key(self, key: str, overrides: Sequence[str]) -> InputError:
        chosen = [word for word in overrides if key_of(word) in (*GROUPS, "hydra/launcher")]
        level: Any = self._load(self.layered(chosen))
        prefix = ""
        for part in key.split(".")[:-1]:
            if not isinstance(level.get(part), DictConfig):
                break
            level, prefix = level[part], f"{prefix}{part}."
        keys = [prefix + name for name in level if name not in ("hydra", "_target_")]
        if prefix == "dataset.":
            keys.remove("dataset.name")
        if not keys:
            return InputError(f"unknown key {key!r}: the chosen {prefix[:-1]} has no settings")
        return unknown("key", key, keys)


def plain(config: DictConfig) -> dict[str, Any]:
    """The job's own keys, with interpolations resolved."""
    try:
        own = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
        return OmegaConf.to_container(own, resolve=True, throw_on_missing=True)  # type: ignore[return-value]
    except OmegaConfBaseException as error:
        raise InputError(_first_lines(error)) from None


def choices_in(hydra: DictConfig) -> Mapping[str, str]:
    return {group: str(hydra.runtime.choices[group]) for group in GROUPS}


def _narrowed(grids: list[Grid], group: str, chosen: list[str]) -> list[Grid]:
    """The grids that sweep an option that the user chose; if none does, all of them."""
    common = ((grid, [word for word in grid.get(group, ()) if word in chosen]) for grid in grids)
    matching = [grid | {group: words} for grid, words in common if words]
    swept = {word for grid in matching for word in grid[group]}
    return matching if swept == set(chosen) else [grid | {group: chosen} for grid in grids]


def _laid_over(grid: Grid, typed: Grid) -> Grid:
    return grid | {key: words for key, words in typed.items() if key not in GROUPS}


def _first_lines(error: Exception) -> str:
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    return " ".join(line for line in lines[:4] if not line.startswith("object_type"))
