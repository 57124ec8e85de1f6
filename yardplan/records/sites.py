"""How published rows, which give a material or a yard group beside its site, are told apart."""

from collections.abc import Mapping

import pandas as pd

# By the label that the stages know it by: the name and the site of a yard group that has one.
GroupIds = Mapping[str, tuple[str, str]]


def at_site(name: str, site_id: object) -> str:
    """What messages call a material or a yard group in a project with several sites."""
    return f"{name} at {site_id}" if isinstance(site_id, str) else name


def keys_of(rows: pd.DataFrame, name: str = "material_id") -> pd.Series:
    """One text for the id in this column and the site. No id has a tab."""
    ids, sites = rows[name].astype("str"), rows["site_id"].astype("str")
    return ids if sites.isna().all() else ids + ("\t" + sites).fillna("")


def with_group_labels(rows: pd.DataFrame, groups: GroupIds) -> pd.DataFrame:
    """Published rows, with each yard group under its label."""
    if not groups or "yard_group" not in rows:
        return rows
    labels = {"\t".join(ids): label for label, ids in groups.items()}
    found = keys_of(rows, "yard_group").map(labels).astype("str")
    return rows.assign(yard_group=found.fillna(rows["yard_group"]))


def with_group_names(rows: pd.DataFrame, groups: GroupIds) -> pd.DataFrame:
    """The reverse of `with_group_labels`. A row without a site gets that of its group."""
    if not groups or "yard_group" not in rows:
        return rows
    name, site = (
        rows["yard_group"].map({label: ids[part] for label, ids in groups.items()}).astype("str")
        for part in (0, 1)
    )
    return rows.assign(
        yard_group=name.fillna(rows["yard_group"]), site_id=rows["site_id"].fillna(site)
    )
