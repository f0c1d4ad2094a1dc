"""Stored runs for the report tests: made up, with chosen times, or really solved."""

from dataclasses import replace
from functools import cache
from itertools import count

from hubbench.harness.config.composer import Composer, choices_in, plain
from hubbench.harness.config.experiment import Experiment, load_experiment
from hubbench.harness.config.job import Job, plan_for
from hubbench.harness.tracking.stored_run import Layout, Machine, StoredRun
from hubbench.problem.solution import Status, relative_gap
from hubbench.report.document.model import Figure, Table
from hubbench.report.kinds.frame import document_of
from hubbench.study.result import Result, Seconds
from hubbench.study.study import Study

MACHINE = Machine("Test CPU", 4, 8192, "Linux x86_64")
_clock = count(1_700_000_000)


def made_up(
    method="path",
    size=10,
    seconds=1.0,
    status="optimal",
    cost=100.0,
    bound=None,
    *,
    build=0.0,
    machine=MACHINE,
    result=None,
    **config,
):
    """A run on the network of this size, whose build and solve times add up to `seconds`."""
    bound = cost if bound is None and status == "optimal" else bound
    nodes = [str(i + 1) for i in range(size)]
    positions = [[i % 5, i // 5] for i in range(size)]
    layout = Layout(nodes, nodes, [], [1.0] * size, positions, "plane", False)
    solution = {} if cost is None else {"hubs": ["1"], "allocation": dict.fromkeys(nodes, "1")}
    base = _config() | {"dataset": {"name": "random", "n": size}, "alpha": 0.6, "time_limit": 10}
    return _stored(
        base | config,
        {"dataset": "random", "phase1": "none", "formulation": method, "solver": "highs"},
        (f"net{size}", size, f"hash{size}", layout),
        replace(
            Result(Status(status), cost, bound, relative_gap(cost, bound), **solution),
            network_cost=cost,
            seconds=Seconds(load=50, build=build, solve=seconds - build, total=99),
            peak_memory_mb=100.0 + size,
            **result or {},
        ),
        machine,
    )


def solved(experiment, *words):
    """A named experiment's runs or, for None, those of the words alone; in this process."""
    composer = Composer(load_experiment(experiment) if experiment else Experiment("runs"))
    runs = []
    for overrides in composer.expand(words):
        composed = composer.compose(overrides)
        job = Job.of(plain(composed), choices_in(composed.hydra), overrides)
        plan, _ = plan_for(job.config)
        plan.prepare()
        network = plan.network
        facts = network.name, len(network), network.fingerprint, Layout.of(network)
        runs.append(_stored(job.config, job.choices, facts, Study(plan).run(), MACHINE))
    return runs


def changed(run, **result):
    return replace(run, result=replace(run.result, **result))


class Report:
    """A report's words and tables, with no figure drawn."""

    def __init__(self, runs, kind="performance"):
        self.document = document_of(Experiment("test", kind), runs)
        self.findings = " ".join(self.document.findings).replace("\N{NO-BREAK SPACE}", " ")
        self.warnings = " ".join(self.document.warnings)
        blocks = [block for section in self.document.sections for block in section.blocks]
        self.figures = {block.name: block for block in blocks if isinstance(block, Figure)}
        self.tables = {block.name: block for block in blocks if isinstance(block, Table)}
        self.text = " ".join(block for block in blocks if isinstance(block, str))

    def rows(self, name):
        table = self.tables[name]
        titles = [column.title for column in table.columns]
        return [dict(zip(titles, (c.value for c in row), strict=True)) for row in table.cells()]

    def by(self, name, title):
        return {row[title]: row for row in self.rows(name)}

    def marked(self, name):
        return [cell.value for row in self.tables[name].cells() for cell in row if cell.marked]


@cache
def _config():
    return plain(Composer(Experiment("runs")).compose(["phase1=none"]))


def _stored(config, choices, network, result, machine):
    name, size, data_hash, layout = network
    started = next(_clock)
    return StoredRun(
        run_id=str(started),
        name=f"{choices['formulation']} {name}",
        started=started,
        command="hubbench sweep test",
        config=config,
        choices=choices,
        network_name=name,
        network_size=size,
        data_hash=data_hash,
        machine=machine,
        versions={"hubbench": "1.0.0", "solver": "HiGHS 1.0"},
        commit="abc123",
        result=result,
        read_layout=lambda: layout,
    )
