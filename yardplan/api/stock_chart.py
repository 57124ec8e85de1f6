"""Draws one material's projected stock, in the report's colours."""

from html import escape

import pandas as pd
from plotly.graph_objects import Figure

from yardplan.errors import SettingsError
from yardplan.records.sites import at_site
from yardplan.text import did_you_mean, some

_STOCK, _STOCK_FILL, _RESERVE = "#2563a0", "rgba(37, 99, 160, 0.12)", "#b7791f"


def stock_chart(outlook: pd.DataFrame, material_id: str, site_id: str | None) -> Figure:
    row = _row_of(outlook, str(material_id), site_id)

    def days(name: str) -> pd.DatetimeIndex:
        return pd.to_datetime(list(row[name]), unit="D", origin=row["starts_on"])

    figure = Figure()
    figure.add_scatter(
        x=days("path_days"),
        y=row["path_stock"],
        name="Stock",
        line_color=_STOCK,
        fill="tozeroy",
        fillcolor=_STOCK_FILL,
    )
    figure.add_scatter(
        x=days("safety_path_days"),
        y=row["safety_path_stock"],
        name="Safety stock",
        line={"color": _RESERVE, "dash": "dash"},
    )
    title = f"Projected stock of {at_site(row['material_id'], row['site_id'])}"
    if row["opening_stock_assumed"]:
        title += ", from an assumed opening stock"
    if pd.notna(row["stockout_unless_hurried_on"]):
        title += ", if open orders are hurried"
    # Plotly reads tags in a text.
    return figure.update_traces(mode="lines").update_layout(
        title=escape(title, quote=False),
        yaxis_title=escape(row["unit"], quote=False),
        template="plotly_white",
        hovermode="x",
    )


def _row_of(outlook: pd.DataFrame, material_id: str, site_id: str | None) -> pd.Series:
    rows = outlook[outlook["material_id"] == material_id]
    if rows.empty:
        raise SettingsError(
            f"The plan has no stock of `{material_id}`. If it is one of your materials, `findings` "
            f"says why.{did_you_mean(material_id, outlook['material_id'])}"
        )
    chosen = rows if site_id is None else rows[rows["site_id"] == str(site_id)]
    if len(chosen) != 1:
        sites = some(list(rows["site_id"].dropna()), 8)
        cure = f"Give one of these as `site_id`: {sites}." if sites else "Leave `site_id` out."
        raise SettingsError(f"The site of `{material_id}` is not clear. {cure}")
    return chosen.iloc[0]
