"""HiGHS, SCIP and CP-SAT on the facility-location form of a schedule problem.

    python -m benchmarks.schedule.peers RESULTS.json PEER [NAME ...]

A peer runs on one thread in a process of its own, and is stopped after `LIMIT_SECONDS` of CPU time,
so a busy machine does not handicap it. Building the model is not counted. Each schedule that it
finds is noted with the CPU time so far. Runs that RESULTS.json already holds are not repeated.
"""

import json
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.schedule.instances import Instance, instance, names

LIMIT_SECONDS = 20
GAP = 1e-4


class Model(NamedTuple):
    """Minimise `constant` + cost × columns, with lower ≤ row ≤ upper. Columns start at 0."""

    constant: float
    cost: list[float]
    largest: list[float]
    is_whole: list[bool]
    rows: list[tuple[float, list[int], list[float], float]]
    # The cost of a solution, from a function that gives a column's value, if it may be less.
    true_cost: Callable[[Callable[[int], float]], float] | None = None

    def add_column(self, cost: float, largest: float = 1, is_whole: bool = False) -> int:
        self.cost.append(float(cost))
        self.largest.append(float(largest))
        self.is_whole.append(is_whole)
        return len(self.cost) - 1


def facility_location(problem: Instance) -> Model:
    """A binary for each order, and the share of each period's demand that each order supplies.

    A lot is left out if splitting it would save more than an order, as that also frees space.
    """
    demand, order_cost, holding_cost, capacity = problem
    periods = demand.shape[1]
    model = Model(float(holding_cost @ demand.sum(axis=1)) / 2, [], [], [], [])
    column = model.add_column
    received = [([], []) for _ in range(periods)]
    for use, fixed, holding in zip(demand, order_cost, holding_cost, strict=True):
        shares = [[] for _ in range(periods)]
        for first in np.flatnonzero(use):
            order = column(fixed, is_whole=True)
            for last in first + np.flatnonzero(use[first:]):
                later = use[first : last + 1][::-1].cumsum()[::-1]
                if holding * (np.arange(len(later)) * later).max() > fixed:
                    break
                share = column(holding * (last - first) * use[last])
                shares[last].append(share)
                received[first][0].append(share)
                received[first][1].append(float(use[last]))
                model.rows.append((-np.inf, [share, order], [1, -1], 0))
        model.rows.extend((1, own, [1] * len(own), 1) for own in shares if own)
    used = [0.0, *demand.sum(axis=0).tolist()]
    stock = [column(0, capacity) for _ in range(periods)]
    for period, (columns, quantities) in enumerate(received):
        before = stock[period - 1 : period] if period else []
        weights = [*quantities, *[1] * len(before), -1]
        model.rows.append((used[period], [*columns, *before, stock[period]], weights, used[period]))
    return model


class Log:
    """Prints a peer's progress as it goes, since the peer is stopped without warning."""

    def __init__(self, model: Model) -> None:
        self.model, self.started, self.best, self.best_bound = model, 0.0, np.inf, -np.inf

    def start(self) -> None:
        self.started = time.process_time()
        signal.setitimer(signal.ITIMER_PROF, LIMIT_SECONDS)

    def found(self, cost: float, value_of: Callable[[int], float]) -> None:
        seconds = round(time.process_time() - self.started, 4)
        if self.model.true_cost:
            cost = min(cost, self.model.true_cost(value_of))
        if cost < self.best:
            self.best = cost
            print(json.dumps({"found": [seconds, round(cost, 4)]}), flush=True)

    def bound(self, bound: float) -> None:
        if bound > max(self.best_bound, 0):
            self.best_bound = bound
            print(json.dumps({"bound": round(bound, 4)}), flush=True)


def highs(model: Model, log: Log) -> None:
    import highspy

    solver = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": GAP}.items():
        solver.setOptionValue(option, value)
    count = len(model.cost)
    solver.addVars(count, np.zeros(count), np.array(model.largest, float))
    solver.changeColsCost(count, np.arange(count), np.array(model.cost))
    solver.changeColsIntegrality(count, np.arange(count), np.array(model.is_whole, np.uint8))
    solver.changeObjectiveOffset(model.constant)
    lower, columns, weights, upper = zip(*model.rows, strict=True)
    starts = np.cumsum([0, *map(len, columns)])
    entries = np.concatenate(columns), np.concatenate(weights).astype(float)
    solver.addRows(len(lower), np.array(lower), np.array(upper), starts[-1], starts[:-1], *entries)
    solver.cbMipImprovingSolution.subscribe(
        lambda e: log.found(e.data_out.objective_function_value, e.data_out.mip_solution.item)
    )
    solver.cbMipInterrupt.subscribe(lambda e: log.bound(e.data_out.mip_dual_bound))
    log.start()
    solver.run()
    log.found(solver.getObjectiveValue(), solver.getSolution().col_value.__getitem__)
    log.bound(solver.getInfo().mip_dual_bound)


def scip(model: Model, log: Log) -> None:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParam("limits/gap", GAP)
    variables = [
        solver.addVar(
            vtype=("I" if largest > 1 else "B") if is_whole else "C", ub=largest, obj=cost
        )
        for cost, largest, is_whole in zip(model.cost, model.largest, model.is_whole, strict=True)
    ]
    solver.addObjoffset(model.constant)
    for lower, columns, weights, upper in model.rows:
        row = pyscipopt.quicksum(w * variables[c] for c, w in zip(columns, weights, strict=True))
        solver.addCons(row == upper if lower == upper else row <= upper)

    def note_best(*_: object) -> None:
        best = solver.getBestSol()
        log.found(solver.getSolObjVal(best), lambda c: solver.getSolVal(best, variables[c]))

    events = pyscipopt.SCIP_EVENTTYPE
    solver.attachEventHandlerCallback(note_best, [events.BESTSOLFOUND])
    solver.attachEventHandlerCallback(
        lambda *_: log.bound(solver.getDualbound()), [events.DUALBOUNDIMPROVED], "bound"
    )
    log.start()
    solver.optimize()
    note_best()
    log.bound(solver.getDualbound())


def cp_sat(model: Model, log: Log) -> None:
    """All columns are whole. Binary shares lose nothing if a best schedule splits no demand."""
    from ortools.sat.python import cp_model

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            values = list(self.response_proto.solution)
            log.found(model.constant + self.objective_value / 1000, values.__getitem__)

    program = cp_model.CpModel()
    variables = [program.new_int_var(0, int(largest), "") for largest in model.largest]
    for lower, columns, weights, upper in model.rows:
        row = cp_model.LinearExpr.weighted_sum(
            [variables[c] for c in columns], [*map(int, weights)]
        )
        program.add(row == int(upper) if lower == upper else row <= int(upper))
    thousandths = [round(1000 * cost) for cost in model.cost]
    program.minimize(cp_model.LinearExpr.weighted_sum(variables, thousandths))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.relative_gap_limit = GAP
    solver.best_bound_callback = lambda bound: log.bound(model.constant + bound / 1000)
    log.start()
    solver.solve(program, Listener())
    log.bound(model.constant + solver.best_objective_bound / 1000)


PEERS = {"highs": highs, "scip": scip, "cp_sat": cp_sat}


def run(module: str, peer: str, name: str) -> dict:
    """`found` lists (CPU seconds, cost); `is_proved` says that the peer ended by itself."""
    command = [sys.executable, "-m", module, "--child", peer, name]
    child = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    if child.returncode not in (0, -signal.SIGPROF):
        raise RuntimeError(f"{peer} failed on {name}")
    notes = [json.loads(line) for line in child.stdout.splitlines() if line.startswith("{")]
    return {
        "found": [note["found"] for note in notes if "found" in note],
        "bound": max((note["bound"] for note in notes if "bound" in note), default=0),
        "is_proved": child.returncode == 0,
    }


def main(module: str, model_of: Callable[[str], Model], usual_names: list[str]) -> None:
    """The command line of `module`, which calls itself for each run."""
    results_file, peer, *chosen = sys.argv[1:]
    if results_file == "--child":
        model = model_of(*chosen)
        PEERS[peer](model, Log(model))
        return
    path = Path(results_file)
    results = json.loads(path.read_text()) if path.exists() else {}
    for name in chosen or usual_names:
        if peer not in results.setdefault(name, {}):
            results[name][peer] = outcome = run(module, peer, name)
            path.write_text(json.dumps(results))
            print(name, peer, outcome["found"][-1:], outcome["bound"], flush=True)


if __name__ == "__main__":
    main(__spec__.name, lambda name: facility_location(instance(name)), names())
