"""All that the stage reads before it plans."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Ints
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy
from yardplan.settings import Settings
from yardplan.tasks.orders.netting.requirements import Position
from yardplan.tasks.orders.parameters.fixed_orders import read_fixed_orders
from yardplan.tasks.orders.parameters.items import Parameters, read_parameters
from yardplan.tasks.orders.parameters.open_orders import read_open_orders
from yardplan.tasks.orders.parameters.opening_stock import roll_counts
from yardplan.tasks.orders.records import NEVER, Dated, joined
from yardplan.tasks.orders.sourcing.reading import Sourcing, read_sourcing


@dataclass(frozen=True)
class Situation:
    inputs: Inputs
    estimates: Estimates
    policy: Policy
    settings: Settings
    parameters: Parameters
    sourcing: Sourcing
    # That of all rows.
    position: Position
    # The item, order_id, supplier_id and quantity of its open orders; its fixed ones as `orders`.
    open_rows: pd.DataFrame
    fixed_rows: pd.DataFrame
    # What was found on the way.
    findings: list[Finding]
    # Equal in two runs only if the network had the same problem. None where there is no network.
    network_fingerprint: str | None = None

    def open_orders(self, arrival_day: Ints) -> pd.DataFrame:
        return self.open_rows.assign(due_on=self.parameters.workdays.dates(arrival_day))


def read_situation(
    inputs: Inputs, estimates: Estimates, policy: Policy, settings: Settings, *, can_move: bool
) -> Situation:
    """`can_move` says whether open orders may be pulled in and pushed out."""
    main = read_parameters(inputs, estimates, policy, settings)
    stock, lots, count_findings = roll_counts(inputs, main)
    lines, open_rows, line_findings = read_open_orders(inputs, main)
    open_rows = open_rows.assign(quantity=lines.quantity)
    sourcing = read_sourcing(inputs, estimates, main, open_rows)
    parameters = sourcing.applied_to(main)
    soonest_day = sourcing.term(
        "unrefused_day", main.items.terms, lines.row, open_rows["supplier_id"]
    )
    lines = replace(
        lines, movable_from=np.where(open_rows["from_site_id"].isna(), soonest_day, NEVER)
    )
    fixed, fixed_rows, fixed_findings = read_fixed_orders(inputs, main, sourcing)
    position = Position(
        *(parameters.items, sourcing.sources, stock, lots, lines, fixed),
        settled=joined(Dated, []),
        draws=joined(Dated, []),
        steering=None,
        capacity=np.inf,
        workdays=parameters.workdays,
        loses_unmet_demand=settings.safety.unmet_demand == "lost",
        can_move_open_orders=can_move,
    )
    given, findings = (inputs, estimates, policy, settings), count_findings + line_findings
    return Situation(
        *given, parameters, sourcing, position, open_rows, fixed_rows, findings + fixed_findings
    )
