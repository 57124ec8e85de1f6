"""Prints the solver's benchmark as Markdown. Times are processor time on one thread."""

import argparse
import importlib.util
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from benchmarks.solver.peers import PEERS, solve_with
from benchmarks.solver.problems import STRUCTURES, curve_problem, paper_problem, paper_problems
from yardplan.solver import Problem, solve

Result = TypeVar("Result")


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    start = time.process_time()
    result = work()
    return result, time.process_time() - start


def apart(work: Callable[..., Result], *arguments: Any) -> Result:
    """In a new process: peak memory starts afresh, and the peers' libraries cannot clash."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(work, arguments)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(row), "|")
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)


def quality(each: int) -> None:
    records = []
    for problem in paper_problems(each):
        exact, exact_seconds = timed(partial(solve, problem))
        paper, paper_seconds = timed(partial(solve, problem, "subgradient"))
        sizes = (problem.group.size, problem.capacity.size)
        records.append((*sizes, exact.gap, exact_seconds, paper.gap, paper_seconds))
    results = np.array(records)
    materials, groups = results[:, 0], results[:, 1]

    def row(name: str, chosen: np.ndarray) -> list[str]:
        part = results[chosen]
        _, _, _, exact_seconds, paper_gap, paper_seconds = part.mean(axis=0)
        return [
            *(name, f"{len(part):,}", f"{part[:, 2].max():.1e}", f"{exact_seconds * 1e3:.2f}"),
            *(f"{paper_gap:.6%}", f"{paper_seconds * 1e3:.0f}"),
        ]

    header = ["Problems", "`exact`: worst gap", "ms", "`subgradient`: mean gap", "ms"]
    bands = [(4, 4), (10, 16), (20, 40), (50, 80), (90, 120), (130, 160), (170, 200)]
    by_materials = [
        row(f"{low}" if low == high else f"{low}–{high}", (materials >= low) & (materials <= high))
        for low, high in bands
    ]
    table("By materials", ["Materials", *header], [*by_materials, row("All", materials > 0)])
    by_groups = [row(f"{count:.0f}", groups == count) for count in np.unique(groups)]
    table("By groups", ["Groups", *header], by_groups)


def joined(problems: list[Problem]) -> Problem:
    """The groups of several problems of the paper's kind, as one problem."""
    fields = ("demand_per_day", "order_cost", "holding_cost_per_year", "safety_stock")
    columns: dict[str, Any] = {
        field: np.concatenate([getattr(problem, field) for problem in problems])
        for field in (*fields, "shelf_life_days", "capacity")
    }
    firsts = np.cumsum([0] + [problem.capacity.size for problem in problems])
    groups = [problem.group + first for problem, first in zip(problems, firsts, strict=False)]
    return Problem(group=np.concatenate(groups), **columns)


def race(name: str, stride: int) -> list[str]:
    """We and the peer take turns, so that a busy machine slows both alike."""
    module, peer = PEERS[name]
    if importlib.util.find_spec(module) is None:
        return [name, f"needs `pip install {module}`", "", "", "", ""]
    problems = [paper_problem(*shape, seed=0) for shape in STRUCTURES if shape[0] >= 20][::stride]
    solutions, whole = [solve(problem) for problem in problems], joined(problems)
    solve_with(peer, problems[0], solutions[0].multipliers)  # imports are not charged
    theirs, singly, together, differences = 0.0, [], [], []
    for problem, solution in zip(problems, solutions, strict=True):
        cost, seconds = timed(partial(solve_with, peer, problem, solution.multipliers))
        theirs += seconds
        differences.append(abs(cost / solution.cost - 1))
        if len(differences) % max(len(problems) // 10, 1) == 0:
            singly.append(timed(lambda: [solve(problem) for problem in problems])[1])
            together.append(timed(partial(solve, whole))[1])
    return [
        *(name, f"{theirs / len(problems) * 1e3:.0f}"),
        f"{np.mean(singly) / len(problems) * 1e3:.2f}",
        *(f"{theirs / np.mean(singly):.0f}", f"{theirs / np.mean(together):.0f}"),
        f"{max(differences):.1e}",
    ]


def peers(stride: int) -> None:
    count = len([shape for shape in STRUCTURES if shape[0] >= 20][::stride])
    header = ["Peer", "Peer, ms", "`exact`, ms", "Ratio", "Ratio, all in one call"]
    table(
        f"Against other solvers, on {count} problems of 20 to 200 materials",
        [*header, "Largest difference in cost"],
        (apart(race, name, stride) for name in PEERS),
    )


def at_scale(curved: bool, materials: int, groups: int) -> tuple[float, float, float]:
    problem = (curve_problem if curved else paper_problem)(materials, groups, 0)
    runs = [timed(partial(solve, problem)) for _ in range(3)]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return min(seconds for _, seconds in runs), runs[0][0].gap, megabytes


def scale() -> None:
    rows = []
    for curved, materials, groups in ((False, 10_000, 200), (True, 2_000, 40), (True, 2_000, 200)):
        first = None
        for factor in (1, 10):
            seconds, gap, megabytes = apart(at_scale, curved, materials * factor, groups * factor)
            first = first or seconds
            kind, shape = "curve" if curved else "fixed", (materials * factor, groups * factor)
            figures = (f"{seconds:.3f}", f"{seconds / first:.1f}", f"{megabytes:.0f}", f"{gap:.1e}")
            rows.append([kind, *(f"{count:,}" for count in shape), *figures])
    header = ["Safety stock", "Materials", "Groups", "Seconds", "Ratio", "Process peak, MB", "Gap"]
    table("Scale", header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["quality", "peers", "scale"])
    parser.add_argument("--full", action="store_true", help="race on 95 problems, not 12")
    options = parser.parse_args()
    parts: dict[str, Callable[[], None]] = {
        "quality": partial(quality, 10),
        "peers": partial(peers, 1 if options.full else 8),
        "scale": scale,
    }
    for name, part in parts.items():
        if options.only in (None, name):
            part()
