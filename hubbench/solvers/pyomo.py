"""Any MILP solver that Pyomo drives."""

import logging
import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hubbench.models.milp import Milp
from hubbench.problem.errors import InputError, listed
from hubbench.problem.limits import Limits
from hubbench.problem.solution import Status
from hubbench.solvers.backend import Outcome, Reporter, check_options
from hubbench.solvers.highs import Highs, resize_thread_pool

_IN_MEMORY = {"scip": "scip_persistent", "gurobi": "gurobi_persistent"}
"""Interfaces that are preferred, where installed, to the program of that name."""
_SEED_OPTION = {
    "highs": "random_seed",
    "scip": "randomization/randomseedshift",
    "gurobi": "Seed",
    "xpress": "RANDOMSEED",
    "cplex": "randomseed",
    "cbc": "randomCbcSeed",
    "glpk": "seed",
}
_GAP_OPTION = {
    "scip": "limits/gap",
    "gurobi": "MIPGap",
    "xpress": "MIPRELSTOP",
    "cplex": "mip_tolerances_mipgap",
    "cbc": "ratioGap",
    "glpk": "mipgap",
}
_THREADS_OPTION = {"gurobi": "Threads", "xpress": "THREADS", "cplex": "threads", "cbc": "threads"}
_STATUS = {
    "convergenceCriteriaSatisfied": Status.OPTIMAL,
    "optimal": Status.OPTIMAL,
    "provenInfeasible": Status.INFEASIBLE,
    "infeasible": Status.INFEASIBLE,
    "infeasibleOrUnbounded": Status.INFEASIBLE,
    "maxTimeLimit": Status.TIME_LIMIT,
}


@dataclass(frozen=True)
class Pyomo:
    name: str = "highs"
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def _family(self) -> str:
        return self.name.removeprefix("appsi_").split("_")[0]

    def prepare(self) -> str:
        from pyomo.version import version

        solver = _find(str(self.name))
        if solver is None:
            installed = [name for name in _SEED_OPTION if _find(name) is not None]
            raise InputError(
                f"Pyomo cannot run a solver named {self.name!r} here; "
                f"choose from the installed ones: {listed(installed)}"
            )
        tables = {"seed": _SEED_OPTION, "gap": _GAP_OPTION, "threads": _THREADS_OPTION}
        family = self._family
        check_options(self.options, {t[family]: key for key, t in tables.items() if family in t})
        if family == "highs":
            # Pyomo passes HiGHS's options on without asking whether they exist.
            Highs(self.options).prepare()
        return f"{self.name} {'.'.join(map(str, solver.version() or ()))}, Pyomo {version}"

    def solve(self, milp: Milp, limits: Limits, reporter: Reporter) -> Outcome:
        began = time.perf_counter()
        solver, model = _find(self.name), _pyomo_model(milp)
        if model is None:
            return Outcome(Status.INFEASIBLE, word="an empty row cannot hold")
        run = self._run_current if _is_current(solver) else self._run_legacy
        word, objective, bound, seconds = run(solver, model, limits, reporter.verbose)
        solved = objective is not None
        status = _STATUS.get(word, Status.FEASIBLE if solved else Status.CRASHED)
        if status is not Status.OPTIMAL and limits.seconds_left() == 0:
            status = Status.TIME_LIMIT
        return Outcome(
            status,
            values=np.array([v.value or 0.0 for v in model.v.values()]) if solved else None,
            objective=objective,
            bound=bound if milp.integer.any() else None,
            word=word,
            handover_seconds=max(0.0, time.perf_counter() - began - seconds),
        )

    def _options(self, *settings: tuple[Mapping[str, str], float]) -> dict[str, Any]:
        family = self._family
        shared = {names[family]: value for names, value in settings if family in names}
        return shared | dict(self.options)

    def _run_current(
        self, solver: Any, model: Any, limits: Limits, verbose: bool
    ) -> tuple[str, float | None, float | None, float]:
        """Through `pyomo.contrib.solver`. Returns the word, objective, bound and solver's time."""
        if self._family == "highs":
            resize_thread_pool(limits.threads)
        if solver.is_persistent():
            # Handing the model over first keeps that time inside the time limit.
            solver.set_instance(model)
        seconds, began = limits.seconds_left(), time.perf_counter()
        results = solver.solve(
            model,
            tee=verbose,
            threads=limits.threads,
            time_limit=seconds if math.isfinite(seconds) else None,
            rel_gap=limits.gap,
            abs_gap=0.0,
            solver_options=self._options((_SEED_OPTION, limits.seed)),
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
        seconds = time.perf_counter() - began
        timer = results.timing_info.timer
        if "optimize" in timer.get_timers():
            seconds = timer.get_total_time("optimize")
        solved = results.solution_status.name in ("optimal", "feasible")
        if solved:
            results.solution_loader.load_vars()
        objective = results.incumbent_objective if solved else None
        return results.termination_condition.name, objective, results.objective_bound, seconds

    def _run_legacy(
        self, solver: Any, model: Any, limits: Limits, verbose: bool
    ) -> tuple[str, float | None, float | None, float]:
        """Through Pyomo's older interfaces, most of which write a file and start a program."""
        import pyomo.environ as pyo

        options = self._options(
            (_SEED_OPTION, limits.seed + 1),
            (_GAP_OPTION, limits.gap),
            (_THREADS_OPTION, limits.threads),
        )
        seconds, began = limits.seconds_left(), time.perf_counter()
        deadline = {"timelimit": max(1, math.ceil(seconds))} if math.isfinite(seconds) else {}
        results = solver.solve(
            model, tee=verbose, options=options, load_solutions=False, **deadline
        )
        own = getattr(results.solver, "time", None)
        seconds = own if isinstance(own, float) else time.perf_counter() - began
        word, objective = results.solver.termination_condition.name, None
        if len(results.solution) and word in ("optimal", "feasible", "maxTimeLimit"):
            model.solutions.load_from(results)
            objective = pyo.value(model.cost, exception=False)
        return word, objective, results.problem.lower_bound, seconds


def _find(name: str) -> Any:
    """A new Pyomo solver of that name, or None if it cannot run here."""
    import pyomo.environ as pyo
    from pyomo.contrib.solver.common.factory import SolverFactory

    current = _IN_MEMORY.get(name, name)
    if current in SolverFactory and (solver := SolverFactory(current)).available():
        return solver
    # Pyomo would take any other name for a program to start.
    if name not in pyo.SolverFactory:
        return None
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    solver = pyo.SolverFactory(name)
    return solver if solver.available(exception_flag=False) else None


def _is_current(solver: Any) -> bool:
    from pyomo.contrib.solver.common.base import LegacySolverWrapper, SolverBase

    return isinstance(solver, SolverBase) and not isinstance(solver, LegacySolverWrapper)


def _pyomo_model(milp: Milp) -> Any:
    """None if a row without columns cannot hold, which Pyomo has no way to say."""
    import pyomo.environ as pyo
    from pyomo.core.expr import LinearExpression

    model = pyo.ConcreteModel()
    model.v = pyo.Var(
        range(len(milp.cost)),
        domain=lambda _, c: pyo.Integers if milp.integer[c] else pyo.Reals,
        bounds=lambda _, c: (0, float(milp.upper[c])),
    )
    variables = list(model.v.values())
    model.cost = pyo.Objective(
        expr=LinearExpression(linear_coefs=milp.cost.tolist(), linear_vars=variables)
    )
    model.rows = pyo.ConstraintList()
    for indices, values, lower, upper in milp.rows():
        if indices:
            body = LinearExpression(
                linear_coefs=values, linear_vars=[variables[c] for c in indices]
            )
            model.rows.add(body == lower if lower == upper else (lower, body, upper))
        elif not lower <= 0 <= upper:
            return None
    return model
