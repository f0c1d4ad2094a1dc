"""What one map shows."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from hubbench.harness.tracking.stored_run import Layout, StoredRun
from hubbench.report.analysis.identity import is_two_phase, stops_after_phase_one


@dataclass(frozen=True)
class Scene:
    layout: Layout
    allocation: Mapping[str, str]
    title: str = ""
    regional: Mapping[str, str] = field(default_factory=dict)
    """Each node's regional hub, where nodes reach their hub through one."""
    hubs_are_regional: bool = False
    """A p-median: the hubs have Voronoi cells, and no links among them."""
    closed: str | None = None
    changed: Collection[str] | None = None
    """Nodes to stress, since their hub differs from that in another scene."""

    @classmethod
    def of(cls, run: StoredRun, title: str = "") -> "Scene":
        first = run.result.phase1
        regional = first.allocation if first and is_two_phase(run) else {}
        return cls(run.layout, run.result.allocation, title, regional, stops_after_phase_one(run))

    @property
    def hubs(self) -> list[str]:
        return _hubs_of(self.allocation)

    @property
    def regional_hubs(self) -> list[str]:
        """Those that are not central hubs too."""
        return [hub for hub in _hubs_of(self.regional) if self.allocation[hub] != hub]


def changed_nodes(before: Mapping[str, str], after: Mapping[str, str]) -> set[str]:
    return {node for node, hub in after.items() if before.get(node) != hub}


def _hubs_of(allocation: Mapping[str, str]) -> list[str]:
    return [node for node, hub in allocation.items() if node == hub]
