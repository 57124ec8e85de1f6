"""A run in which every text that a user can supply tries to be markup or a formula."""

from tests.tasks.report.synthetic import days, synthetic_run, with_rows, with_values
from yardplan.records.results import RunResult

HOSTILE = [
    "<script>alert(1)</script>",
    "=1+1",
    '"><img src=x onerror=alert(2)>',
    "</script><!--<script>",
    "{=SUM(A1)}",
    "<r><t>&amp;</t></r>",
    "{{ 7 * 7 }} %41 #a _x0041_",
    "mailto:a@example.invalid",
    "007",
    "__proto__",
    "鉄鉱石 Ørsted",
]


def hostile_run():
    """Material i, its name, unit, supplier, yard group and messages are all HOSTILE[i]."""
    result = synthetic_run(len(HOSTILE), groups=len(HOSTILE))
    result = with_values(result, "orders", "release_on < '2027-01-08'", release_on=days(0))
    names = {f"M{i:05}": text for i, text in enumerate(HOSTILE)}
    names |= {f"Y{i}": text for i, text in enumerate(HOSTILE)}
    tables = {}
    for name, rows in result.tables.items():
        keys = [key for key in ("material_id", "yard_group") if key in rows]
        tables[name] = rows.assign(**{key: rows[key].map(names) for key in keys})
    tables["plan"] = tables["plan"].assign(name=HOSTILE, unit=HOSTILE, supplier_id=HOSTILE)
    tables["outlook"] = tables["outlook"].assign(stock_value=5.0, is_dead=True)
    tables["orders"] = tables["orders"].assign(order_unit=HOSTILE[2], currency=HOSTILE[0], value=1)
    tables["runs"] = tables["runs"].assign(currency=HOSTILE[3], previous_run_id="run-0")
    texts = ("material_id", "yard_group", "order_id", "reason", "explanation", "message", "file")
    shared = dict.fromkeys(texts, HOSTILE) | {"status": "planned", "quantity": 1.0}
    return with_rows(
        RunResult(result.run_id, tables),
        order_changes=shared | {"action": "chase", "due_on": days(-2), "suggested_due_on": days(1)},
        run_changes=shared | {"subject": "order", "change": "new", "cause": "demand"},
        decisions=shared | {"decision": "placed", "state": "missing", "supplier_id": HOSTILE},
        supplier_performance={"supplier_id": HOSTILE, "name": HOSTILE, "spend": 1.0},
        plan_changes=shared | {"cause": "demand"},
        findings=shared | {"severity": "warning", "code": "odd", "position": range(len(HOSTILE))},
    )
