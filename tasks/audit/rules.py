"""What the audits share: the verdict on their rules, and what a broken rule holds back."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yardplan.errors import PublishError
from yardplan.findings import Finding, Summary
from yardplan.records.arrays import Bools
from yardplan.records.holding import held_givers
from yardplan.records.inputs import NO_YARD, Inputs
from yardplan.text import some

# By a rule in words: whether it holds, for each item or yard group in the index.
Rules = dict[str, pd.Series]
# By a rule in words: the items or yard groups that break it, each with its name.
Faults = dict[str, dict[Any, str]]

_PLEA = "This is a fault in yardplan; please report it."


class AuditError(PublishError):
    """Rules do not hold for some items or yard groups. The others can be planned without."""

    def __init__(self, items: Faults, groups: Faults) -> None:
        super().__init__(items, groups)
        self.items, self.groups = items, groups

    def __str__(self) -> str:
        return f"The plan failed its audit. {_PLEA} {_in_words(self.items | self.groups)}"

    def held(self, inputs: Inputs) -> Inputs:
        """`inputs` with the groups at fault held. An item without a yard is held alone.

        That one is then no item, so what it draws on would lack its demand, and is held too.
        """
        group_of, label_of = inputs.items["yard_group"], inputs.items["label"]
        by_group: dict[str, Faults] = defaultdict(lambda: defaultdict(dict))
        for rule, labels in self.items.items():
            for item, label in labels.items():
                by_group[group_of[item]][rule][item] = label
        is_alone = group_of.index.isin(list(chain(*by_group.get(NO_YARD, {}).values())))
        for rule, groups in self.groups.items():
            for group in groups:
                by_group[group][rule][group] = group
        givers = held_givers(inputs, dict.fromkeys(label_of[is_alone], "It failed the audit."))
        is_giver = label_of.isin(list(givers)).to_numpy()
        is_left_out = is_alone | (is_giver & (group_of == NO_YARD).to_numpy())
        is_shared = any(NO_YARD in groups for groups in self.groups.values())
        if is_shared or is_left_out.sum() == (group_of == NO_YARD).sum():
            is_alone = is_giver = is_left_out = np.zeros(len(group_of), bool)

        if held_before := sorted(by_group.keys() & inputs.held_groups.keys()):
            refuse(f"a held group is not planned ({some(held_before)})")

        alone, held, reasons, findings = inputs.items[is_alone], inputs.held_materials, {}, []
        for group, faults in by_group.items():
            failed = f"failed the audit and was not published. {_PLEA} {_in_words(faults)}"
            if group == NO_YARD and len(alone):
                reason = f"The plan for {some(list(alone['label']))} {failed}"
                more = alone.assign(reserved_space=0.0, is_idle=False, reason=reason)
                held = pd.concat([held, more[held.columns]], ignore_index=True)
                findings.append(Finding("error", "audit_failed", reason))
            else:
                reasons[group] = f"Its plan {failed}"
                findings.append(Finding("error", "audit_failed", reasons[group], yard_group=group))
        for item in np.flatnonzero(is_giver).tolist():
            group, reason = group_of[item], givers[label_of[item]]
            if group == NO_YARD:
                more = inputs.items.loc[[item]].assign(reserved_space=0.0, is_idle=False)
                held = pd.concat(
                    [held, more.assign(reason=reason)[held.columns]], ignore_index=True
                )
            elif group not in inputs.held_groups:
                reasons.setdefault(group, f"{label_of[item]} is held. {reason}")
        return replace(
            inputs.only(~is_left_out),
            held_groups=inputs.held_groups | reasons,
            held_materials=held,
            findings=[*inputs.findings, *findings],
        )


def enforce(inputs: Inputs, item_rules: Rules, group_rules: Rules) -> None:
    def faults(rules: Rules, name_of: Callable[[Any], str]) -> Faults:
        return {
            rule: {one: name_of(one) for one in holds.index[~holds.to_numpy(bool)].unique()}
            for rule, holds in rules.items()
            if not holds.all()
        }

    items = faults(item_rules, lambda item: inputs.items["label"][item])
    groups = faults(group_rules, str)
    if items or groups:
        raise AuditError(items, groups)


def is_named(
    names: "pd.Index | pd.Series", field: str, findings: list[Finding], *codes: str
) -> Bools:
    """Whether a finding with one of the `codes` is about each of the items or yard groups."""
    own = [finding for finding in findings if finding.code in codes]
    counted = [name for finding in own if isinstance(finding, Summary) for name in finding.subjects]
    return np.asarray(names.isin({*counted, *(getattr(finding, field) for finding in own)}))


def broken_by(items_by_rule: dict[str, ArrayLike]) -> Rules:
    return {rule: pd.Series(False, np.unique(own), bool) for rule, own in items_by_rule.items()}


def are_equal(one: ArrayLike, other: ArrayLike) -> Bools:
    """Within rounding. A missing figure equals only a missing one."""
    return np.asarray(np.isclose(one, other, rtol=1e-8, atol=0, equal_nan=True))


def refuse(rule: str) -> NoReturn:
    """For a fault that cannot be put down to an item or a yard group."""
    raise PublishError(
        f"The plan failed its audit and was not published. {_PLEA} This rule does not hold: {rule}."
    )


def _in_words(faults: Faults) -> str:
    broken = "; ".join(f"{rule} ({some(list(names.values()))})" for rule, names in faults.items())
    return f"These rules do not hold: {broken}."
