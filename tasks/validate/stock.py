"""Stock as it is booked: usable and blocked lots, negative bins and backlogs."""

import pandas as pd

from yardplan.tables.inputs import STOCK
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.linking import link, stage_snapshot
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.staging import Staging

_WITHOUT_STOCK = "so the proposals do not count on this stock and may be wrongly dated or sized"


def read_stock(staging: Staging, master: Master) -> pd.DataFrame:
    """The table `stock` of `Inputs`. Makes the temporary table stock_lots too."""
    stage_snapshot(staging, master, STOCK, _WITHOUT_STOCK)
    lots = master.with_ids(staging.frame("stock/lots"))
    stock = staging.frame("stock/netted")
    say, as_of = staging.report.add_for_rows, staging.run.as_of
    say(
        lots[lots["is_later"]],
        "warning",
        "counted_after_as_of",
        f"counted after {as_of}. They are set aside. Check the dates, and that there is a count "
        "from that day or before.",
    )
    say(
        lots[lots["is_recounted"]],
        "warning",
        "stock_recounted",
        "counted again on a later day. Only the later count is used. If they are separate piles, "
        "give them the same counted_on.",
    )
    lots = lots[~lots["is_recounted"] & ~lots["is_later"]]
    say(
        lots[lots["counted_on"] > pd.Timestamp(as_of)],
        "warning",
        "counted_after_as_of",
        f"counted on the day after {as_of}. For want of an earlier count, they are taken as that "
        "day's opening stock.",
    )
    say(
        lots[~lots["is_usable"] & (lots["quantity"] > 0)],
        "info",
        "stock_not_usable",
        "blocked, quarantined or the like. That stock takes space, but does not cover demand.",
    )
    negative = lots[lots["quantity"] < 0]
    is_backlog = negative["item"].isin(stock["item"][stock["quantity"] < 0])
    say(
        negative[is_backlog],
        "warning",
        "stock_backlog",
        "the stock is negative in total. That is taken as a backlog, which the next receipts must "
        "fill. If a receipt has not been booked yet, book it and export the stock again.",
    )
    say(negative[~is_backlog], "info", "stock_netted", "negative, and netted against other lots.")
    return stock


def read_past_stock(staging: Staging, master: Master) -> pd.DataFrame:
    """The table `past_stock` of `Inputs`, without findings. Call it before `read_stock`."""
    staging.stage(STOCK, staging.loads_of(STOCK))
    link(Faults(staging, STOCK), master)
    return staging.frame("stock/past_counts")
