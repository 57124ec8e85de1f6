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
    is_order: list[bool]
    rows: list[tuple[float, list[int], list[float], float]]


def facility_location(problem: Instance) -> Model:
    """A binary for each order, and the share of each period's demand that each order supplies.

    A lot is left out if splitting it would save more than an order, as that also frees space.
    """
    demand, order_cost, holding_cost, capacity = problem
    periods = demand.shape[1]
    model = Model(float(holding_cost @ demand.sum(axis=1)) / 2, [], [], [], [])

    def column(cost: float, largest: float = 1, is_order: bool = False) -> int:
        model.cost.append(float(cost))
        model.largest.append(largest)
        model.is_order.append(is_order)
        return len(model.cost) - 1

    received = [([], []) for _ in range(periods)]
    for use, fixed, holding in zip(demand, order_cost, holding_cost, strict=True):
        shares = [[] for _ in range(periods)]
        for first in np.flatnonzero(use):
            order = column(fixed, is_order=True)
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


Note = Callable[[float], None]


def highs(model: Model, start: Callable[[], None], note: Note) -> None:
    import highspy

    solver = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": GAP}.items():
        solver.setOptionValue(option, value)
    count = len(model.cost)
    solver.addVars(count, np.zeros(count), np.array(model.largest, float))
    solver.changeColsCost(count, np.arange(count), np.array(model.cost))
    solver.changeColsIntegrality(count, np.arange(count), np.array(model.is_order, np.uint8))
    solver.changeObjectiveOffset(model.constant)
    lower, columns, weights, upper = zip(*model.rows, strict=True)
    starts = np.cumsum([0, *map(len, columns)])
    entries = np.concatenate(columns), np.concatenate(weights).astype(float)
    solver.addRows(len(lower), np.array(lower), np.array(upper), starts[-1], starts[:-1], *entries)
    solver.cbMipImprovingSolution.subscribe(lambda e: note(e.data_out.objective_function_value))
    start()
    solver.run()
    note(solver.getObjectiveValue())


def scip(model: Model, start: Callable[[], None], note: Note) -> None:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParam("limits/gap", GAP)
    variables = [
        solver.addVar(vtype="B" if is_order else "C", ub=largest, obj=cost)
        for cost, largest, is_order in zip(model.cost, model.largest, model.is_order, strict=True)
    ]
    solver.addObjoffset(model.constant)
    for lower, columns, weights, upper in model.rows:
        row = pyscipopt.quicksum(w * variables[c] for c, w in zip(columns, weights, strict=True))
        solver.addCons(row == upper if lower == upper else row <= upper)
    solver.attachEventHandlerCallback(
        lambda solver, _: note(solver.getSolObjVal(solver.getBestSol())),
        [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND],
    )
    start()
    solver.optimize()
    note(solver.getObjVal())


def cp_sat(model: Model, start: Callable[[], None], note: Note) -> None:
    """Shares are binary here, which loses nothing: some best schedule splits no demand."""
    from ortools.sat.python import cp_model

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            note(model.constant + self.objective_value / 100)

    program = cp_model.CpModel()
    variables = [program.new_int_var(0, int(largest), "") for largest in model.largest]
    for lower, columns, weights, upper in model.rows:
        row = cp_model.LinearExpr.weighted_sum(
            [variables[c] for c in columns], [*map(int, weights)]
        )
        program.add(row == int(upper) if lower == upper else row <= int(upper))
    cents = [round(100 * cost) for cost in model.cost]
    program.minimize(cp_model.LinearExpr.weighted_sum(variables, cents))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.relative_gap_limit = GAP
    start()
    solver.solve(program, Listener())


PEERS = {"highs": highs, "scip": scip, "cp_sat": cp_sat}


def run(peer: str, name: str) -> dict:
    """`found` lists (CPU seconds, cost); `is_proved` says that the peer ended by itself."""
    command = [sys.executable, "-m", __spec__.name, "--child", peer, name]
    child = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    if child.returncode not in (0, -signal.SIGPROF):
        raise RuntimeError(f"{peer} failed on {name}")
    found = [json.loads(line) for line in child.stdout.splitlines() if line.startswith("[")]
    return {"found": found, "is_proved": child.returncode == 0}


def _child(peer: str, name: str) -> None:
    started = 0.0

    def start() -> None:
        nonlocal started
        started = time.process_time()
        signal.setitimer(signal.ITIMER_PROF, LIMIT_SECONDS)

    def note(cost: float) -> None:
        print(json.dumps([round(time.process_time() - started, 4), cost]), flush=True)

    PEERS[peer](facility_location(instance(name)), start, note)


def main(results_file: str, peer: str, *chosen: str) -> None:
    path = Path(results_file)
    results = json.loads(path.read_text()) if path.exists() else {}
    for name in chosen or names():
        if peer not in results.setdefault(name, {}):
            results[name][peer] = outcome = run(peer, name)
            path.write_text(json.dumps(results))
            print(name, peer, outcome["found"][-1:], outcome["is_proved"], flush=True)


if __name__ == "__main__":
    _child(*sys.argv[2:]) if sys.argv[1] == "--child" else main(*sys.argv[1:])
