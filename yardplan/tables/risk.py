"""Published tables: what was fitted, and what the simulation saw."""

from yardplan.tables.output import (
    MATERIAL_ID,
    SITE_ID,
    STATUS,
    YARD_GROUP,
    OutputTable,
    count,
    day,
    number,
    series,
    text,
)

_VARIABLE = text("variable", "`demand` or `lead_time`.")

FORECAST = OutputTable(
    "forecast",
    "One row per period and material whose demand is forecast.",
    ("material_id", "site_id", "period_start"),
    (
        MATERIAL_ID,
        day("period_start", "The period's first day."),
        day("period_end", "Its last day."),
        number("quantity", "Demand expected in the period."),
        SITE_ID,
    ),
)

FITS = OutputTable(
    "fits",
    "The fitted distributions: one row per material and variable.",
    ("material_id", "site_id", "variable"),
    (
        MATERIAL_ID,
        _VARIABLE,
        text("family", "The likeliest distribution; `intermittent` if many periods have no use."),
        text("parameters", "Its parameters, as JSON."),
        count("observations", "Number of the material's own periods or received orders used."),
        count("censored", "Number of open orders used besides."),
        text(
            "source",
            "The data used. For demand: `forecast_error`, `consumption`, `similar_materials` or "
            "`demand_plan`. For lead time: `history`, `lead_time_days`, `other_sites`, "
            "`supplier`, `yard_group`, `project` or `none`.",
        ),
        number("mean", "Its mean: a quantity per period, or days."),
        number("standard_deviation", "Its standard deviation."),
        number("fit_distance", "Kolmogorov distance between the fit and the data."),
        number("bias", "Share by which past use exceeded the plans of the time."),
        text("explanation", "The fit in plain words."),
        SITE_ID,
    ),
)

FIT_HISTOGRAMS = OutputTable(
    "fit_histograms",
    "Each fit beside its data: one row per material and variable that has data.",
    ("material_id", "site_id", "variable"),
    (
        MATERIAL_ID,
        _VARIABLE,
        text("measure", "What the bins measure, such as `use per month`."),
        series("bin_edges", "Edges of the bins: one more than there are bins."),
        series("observed_share", "Share of the observations in each bin."),
        series("fitted_share", "The fit's probability of each bin."),
        SITE_ID,
    ),
)

SERVICE = OutputTable(
    "service",
    "The standing policy in simulation: one row per material with orders.",
    ("material_id", "site_id"),
    (
        MATERIAL_ID,
        YARD_GROUP,
        STATUS,
        number("promised_risk", "`demand_risk` plus `lead_time_risk`."),
        number("stockout_risk", "Share of order cycles with a stock-out."),
        number("fill_rate", "Share of demand met from stock."),
        number("early_wait_days", "Mean days by which an order arrives before it is due."),
        count("cycles", "Number of cycles simulated."),
        SITE_ID,
    ),
)
