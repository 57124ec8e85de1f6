"""What has changed at the materials that draw on one, and at those that it draws on."""

from collections.abc import Iterator

import pandas as pd

from yardplan.records.sites import at_site, keys_of
from yardplan.tasks.compare.causes import Cause, Row
from yardplan.tasks.compare.shifts import moved_share
from yardplan.tasks.compare.stale import Tables
from yardplan.text import amount, counted

_IDS = ["material_id", "site_id"]
_SIDES = ("before", "after")
_OF_DRAWS = ["label", "release_on", "quantity", "is_held_up"]
_NOTABLE_SHARE = 0.1


def flows(tables: Tables, keys: pd.Index) -> pd.DataFrame:
    """By material: the `draws` on it, as a table; and the `surplus` that it takes, by site."""
    orders, arcs, outlook = (tables[name] for name in ("orders", "network", "outlook"))
    if arcs.empty:
        return pd.DataFrame({"draws": None, "surplus": [{}] * len(keys)}, keys)
    givers = pd.DataFrame({name: arcs[f"from_{name}"] for name in _IDS})
    arcs = arcs.assign(giver=keys_of(givers), receiver=keys_of(arcs))
    surplus = arcs[(arcs["kind"] == "surplus") & (arcs["quantity"] > 0)]
    arcs = arcs[arcs["giver"].isin(keys)]
    labels = map(at_site, arcs["material_id"], arcs["site_id"])
    arcs = arcs.assign(
        label=arcs["site_id"].mask(arcs["kind"] == "recipe", pd.Series(labels, arcs.index)),
        # Only a transfer names the site that it comes from.
        from_site_id=arcs["from_site_id"].astype("str").where(arcs["kind"] != "recipe"),
    )
    drawing = orders[[*_IDS, "from_site_id", "release_on", "quantity"]]
    drawing = drawing[orders["kind"].isin(["transfer", "make"])].astype({"from_site_id": "str"})
    draws = drawing.assign(receiver=keys_of(drawing)).merge(
        arcs[["receiver", "from_site_id", "giver", "label", "quantity_per_unit"]]
    )
    draws["quantity"] *= draws["quantity_per_unit"]
    draws["is_held_up"] = draws["receiver"].isin(keys_of(outlook.dropna(subset="held_up_until")))
    by_giver = dict(iter(draws[_OF_DRAWS].groupby(draws["giver"])))
    taken: dict[str, dict[str, float]] = {}
    for key, site, quantity in surplus[["receiver", "from_site_id", "quantity"]].to_numpy():
        taken.setdefault(key, {})[site] = quantity
    found = [{"draws": by_giver.get(key), "surplus": taken.get(key, {})} for key in keys]
    return pd.DataFrame(found, keys, ["draws", "surplus"])


def drawn_shift(row: Row, end: pd.Timestamp, shift: float) -> Cause | None:
    """The cause of a `shift` in demand before `end`, if others' orders make up most of it."""

    def by_receiver(draws: pd.DataFrame | None) -> pd.Series:
        if draws is None:
            return pd.Series(dtype=float)
        is_within = draws["release_on"].between(row["starts_on_after"], end, "left")
        return draws[is_within].groupby("label")["quantity"].sum()

    if row["draws_before"] is None and row["draws_after"] is None:
        return None
    before, after = (by_receiver(row[f"draws_{side}"]) for side in _SIDES)
    shares = after.sub(before, fill_value=0) / shift
    if shares.sum() < 0.5:
        return None
    first = shares.idxmax()
    sentence = (
        f"What the orders of {first} draw up to {end - pd.Timedelta(days=1):%Y-%m-%d} went from "
        f"{amount(before.get(first, 0))} to {amount(after.get(first, 0))} {row['unit_after']}."
    )
    if others := int((shares > _NOTABLE_SHARE * shares.max()).sum()) - 1:
        sentence += f" Those of {counted(others, 'other')} moved the same way."
    # Orders that were cut may only follow its own shortage, whose cause then comes first.
    smaller = row["draws_after" if shift < 0 else "draws_before"]
    is_echo = smaller is not None and smaller["is_held_up"][smaller["label"] == first].any()
    return Cause("network", sentence, abs(shift) * (_NOTABLE_SHARE if is_echo else 1))


def supply_causes(row: Row) -> Iterator[Cause]:
    """A new way of supply, a sender or part that is short, and another site's surplus."""
    size = row["size"]
    was, is_now = (_way(row[f"kind_{side}"], row[f"from_site_id_{side}"]) for side in _SIDES)
    if was != is_now:
        yield Cause("master_data", f"It is now {is_now}, and was {was}.", 3 * size)
        return
    giver = "A part" if row["kind_after"] == "make" else row["from_site_id_after"]
    before, after = (row[f"held_up_until_{side}"] for side in _SIDES)
    if pd.notna(after):
        sentence = f"{giver} is short, so the orders due up to {after:%Y-%m-%d} are cut or wait."
        yield Cause("network", sentence, size if before != after else _NOTABLE_SHARE * size)
    elif before > row["starts_on_after"]:
        yield Cause("network", f"{giver} is no longer short.", size)
    for site in sorted(row["surplus_before"].keys() | row["surplus_after"].keys()):
        old, new = (row[f"surplus_{side}"].get(site, 0.0) for side in _SIDES)
        if moved_share(old, new) > _NOTABLE_SHARE:
            change = f"from {amount(old)} to {amount(new)} {row['unit_after']}"
            # After a cause of its own that is as large, which this would only follow.
            weight = 0.9 * abs(new - old)
            yield Cause("network", f"The surplus that it takes of {site} went {change}.", weight)


def _way(kind: object, from_site_id: object) -> str:
    """An earlier release gives no kind."""
    ways = {"make": "made", "transfer": f"supplied by {from_site_id}"}
    return ways.get(str(kind), "bought")
