"""Writes report.html: one file, with its styles, scripts, data and charting library inside."""

import base64
import hashlib
import importlib.resources
from collections.abc import Callable
from functools import cache
from pathlib import Path

import jinja2
import pandas as pd
from plotly.offline import get_plotlyjs

from yardplan.records.accounts import accounts_of_files
from yardplan.records.results import RunResult
from yardplan.records.stockouts import stockouts_of
from yardplan.tables.orders import POSITION_SERIES, TERM_COLUMNS
from yardplan.tasks.report import cash, formats, network, overview, words
from yardplan.tasks.report.listing import ALL_SITES, Listing, Sites
from yardplan.tasks.report.packing import pack_table, packed
from yardplan.tasks.report.run_view import RunView
from yardplan.text import amount, counted

_STYLES = ("base", "tables", "sections", "network", "narrow", "print")
# In the order in which they depend on each other.
_SCRIPTS = (
    *("data", "format", "dom", "charts", "table"),
    *("yards", "plan", "orders", "reasons", "network", "trace", "material", "main"),
)
_ORDER_COLUMNS = [
    *("key", "material_id", "site_id", "status", "release_on", "due_on", "quantity", "is_late"),
    *("is_fixed", "expected_shortfall", "doubt", "supplier_id"),
]


def write_report(result: RunResult, file: Path, plant_name: str) -> None:
    """Write the run as a page that works offline. A failed write raises `OSError`."""
    view = RunView(result)
    script = f'"use strict";\n{_static(_SCRIPTS, "js")}'
    chart_library, chart_library_hash = _chart_library()
    each = Sites.each_of(view)
    page = _template().generate(
        plant_name=plant_name,
        run_id=view.run_id,
        run=view.run,
        review_days=view.review_days,
        materials=view.materials["material_id"].nunique(),
        has_plan=not view.plan.empty,
        groups=len(view.yard_groups),
        currency=view.currency,
        has_terms=view.has_terms,
        has_network=view.has_network,
        makes_materials=view.makes_materials,
        supplier_names=_supplier_names(view),
        is_lost=view.loses_unmet_demand,
        today=overview.today(view),
        today_by_site=overview.today_by_site(view, each) if each.ids else {},
        cash=cash.cash(view, Sites.together())[ALL_SITES],
        cash_by_site=cash.cash(view, each) if each.ids else {},
        files=Listing.of(pd.DataFrame(accounts_of_files(view.tables["reconciliation"]))),
        cost=overview.cost(view),
        order_cost=overview.order_cost(view),
        policy_changes=overview.policy_changes(view),
        findings=overview.findings_by_kind(view),
        words=words,
        tables={name: pack_table(rows, view.as_of) for name, rows in _browser_tables(view).items()},
        style=_static(_STYLES, "css"),
        script=script,
        chart_library=chart_library,
        script_hashes=(_hash(script.encode()), chart_library_hash),
    )
    with file.open("wb") as stream:
        # A folder's name, and so the plant's, need not be valid Unicode.
        stream.writelines(part.encode(errors="replace") for part in page)


def _supplier_names(view: RunView) -> dict[str, str]:
    """For the reasons that name another supplier."""
    rows = view.tables["supplier_performance"].dropna(subset="name")
    rows = rows[rows["supplier_id"].isin(view.orders["other_supplier_id"].dropna().unique())]
    return dict(zip(rows["supplier_id"], rows["name"], strict=True))


def _browser_tables(view: RunView) -> dict[str, pd.DataFrame]:
    """The browser unpacks each of these when it first needs it."""
    tables, materials = view.tables, view.materials
    details = ["master_data", "path_days", "path_stock", "safety_path_days", "safety_path_stock"]

    shortages = stockouts_of(materials)[["runs_out_on", "shortfall"]]
    changes = tables["run_changes"].drop_duplicates("key")
    optional = [*TERM_COLUMNS["orders"]] * view.has_terms
    orders = view.orders[_ORDER_COLUMNS + optional + ["kind", "from_site_id"] * view.has_network]
    # Most orders are their material's supplier's, which the browser knows.
    usual = orders["key"].map(materials["supplier_id"].set_axis(materials["key"]))
    orders = orders.assign(supplier_id=orders["supplier_id"].mask(orders["supplier_id"] == usual))

    # Prices repeat, so they pack far smaller than values. Earlier releases have only the value.
    by_value = view.orders["value"] / view.orders["quantity"]
    orders["unit_price"] = view.orders["unit_price"].fillna(by_value)

    def by_row_of_material(rows: pd.DataFrame) -> pd.DataFrame:
        row = pd.Index(materials["key"]).get_indexer(pd.Index(rows["key"]))
        return rows.drop(columns=["material_id", "site_id", "key"]).assign(material=row)

    days = tables["projection"].sort_values("day", kind="stable")
    days = days.assign(day=(days["day"] - view.as_of).dt.days)
    curves = days.groupby("yard_group")[["day", "stock", "headroom", "space_price"]].agg(list)
    unused = [*POSITION_SERIES, "supplier_terms"]
    return {
        "plan": materials.drop(columns=[*details, *unused]).join(shortages),
        "details": materials[details],
        "orders": by_row_of_material(orders),
        "forecast": by_row_of_material(tables["forecast"]),
        "yard_groups": view.yard_groups.join(curves.astype(object), on="yard_group"),
        "order_changes": tables["order_changes"],
        "run_changes": changes[["key", "explanation"]],
        "plan_changes": tables["plan_changes"][["key", "explanation"]],
        "fits": tables["fits"].drop(columns=["parameters", "material_id"]),
        "fit_histograms": tables["fit_histograms"].drop(columns="material_id"),
        "findings": tables["findings"][["severity", "message", "key", "file", "row"]],
        **network.browser_tables(view),
    }


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        amount=amount,
        counted=counted,
        quantity=formats.quantity,
        money=formats.money,
        price=formats.price,
        cents=formats.cents,
        percent=formats.percent,
        gap=formats.gap,
        prose=formats.prose,
        long_day=formats.long_day,
        day=_from_today(formats.day),
        days_away=_from_today(formats.days_away),
    )
    environment.tests["known"] = pd.notna
    return environment.get_template("report.html")


def _from_today(show: Callable[[pd.Timestamp, pd.Timestamp], str]) -> Callable[..., str]:
    return jinja2.pass_context(lambda context, day: show(day, context["run"]["as_of"]))


def _static(names: tuple[str, ...], ending: str) -> str:
    folder = importlib.resources.files(__package__) / "static"
    return "\n".join((folder / f"{name}.{ending}").read_text("utf-8") for name in names)


@cache
def _chart_library() -> tuple[str, str]:
    """plotly.js, packed, and its hash."""
    source = get_plotlyjs().encode()
    return packed(source, level=4), _hash(source)


def _hash(script: bytes) -> str:
    """As the page's content security policy names a script that may run."""
    return f"sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode()}"
