"""What the audits share: the verdict on their rules, and what a broken rule holds back."""

from collections import defaultdict
from dataclasses import replace
from typing import NoReturn

import pandas as pd

from yardplan.errors import PublishError
from yardplan.findings import Finding
from yardplan.records.inputs import HELD_MATERIAL_COLUMNS, NO_YARD, Inputs
from yardplan.text import some

# By a rule in words: whether it holds, for each material or yard group in the index.
Rules = dict[str, pd.Series]
# By a rule in words: the materials or yard groups that break it.
Faults = dict[str, list[str]]

_PLEA = "This is a fault in yardplan; please report it."


class AuditError(PublishError):
    """Rules do not hold for some materials or yard groups. The others can be planned without."""

    def __init__(self, materials: Faults, groups: Faults) -> None:
        super().__init__(materials, groups)
        self.materials, self.groups = materials, groups

    def __str__(self) -> str:
        return f"The plan failed its audit. {_PLEA} {_in_words(self.materials | self.groups)}"

    def held(self, inputs: Inputs) -> Inputs:
        """`inputs` with the groups at fault held. A material without a yard is held alone."""
        group_of = inputs.materials.set_index("material_id")["yard_group"]
        by_group: dict[str, Faults] = defaultdict(lambda: defaultdict(list))
        for rule, ids in self.materials.items():
            for material_id in ids:
                by_group[group_of[material_id]][rule].append(material_id)
        alone = {one for ids in by_group.get(NO_YARD, {}).values() for one in ids}
        for rule, groups in self.groups.items():
            for group in groups:
                by_group[group][rule].append(group)
        is_shared = any(NO_YARD in groups for groups in self.groups.values())
        if is_shared or len(alone) == (group_of == NO_YARD).sum():
            alone = set()

        if held_before := sorted(by_group.keys() & inputs.held_groups.keys()):
            refuse(f"a held group is not planned ({some(held_before)})")

        reasons, findings = {}, []
        for group, faults in by_group.items():
            is_alone = group == NO_YARD and bool(alone)
            whose = f"The plan for {some(sorted(alone))}" if is_alone else "Its plan"
            reasons[group] = (
                f"{whose} failed the audit and was not published. {_PLEA} {_in_words(faults)}"
            )
            place = None if is_alone else group
            findings.append(Finding("error", "audit_failed", reasons[group], yard_group=place))
        held = inputs.held_materials
        if alone:
            rows = [(one, NO_YARD, 0.0, False, reasons[NO_YARD]) for one in sorted(alone)]
            more = pd.DataFrame(rows, columns=held.columns).astype(HELD_MATERIAL_COLUMNS)
            held = pd.concat([held, more], ignore_index=True)
            del reasons[NO_YARD]
        return replace(
            inputs.only(~group_of.index.isin(alone)),
            held_groups=inputs.held_groups | reasons,
            held_materials=held,
            findings=[*inputs.findings, *findings],
        )


def enforce(material_rules: Rules, group_rules: Rules) -> None:
    materials, groups = (
        {
            rule: list(holds.index[~holds.to_numpy(bool)].unique())
            for rule, holds in rules.items()
            if not holds.all()
        }
        for rules in (material_rules, group_rules)
    )
    if materials or groups:
        raise AuditError(materials, groups)


def refuse(rule: str) -> NoReturn:
    """For a fault that cannot be put down to a material or a yard group."""
    raise PublishError(
        f"The plan failed its audit and was not published. {_PLEA} This rule does not hold: {rule}."
    )


def _in_words(faults: Faults) -> str:
    broken = "; ".join(f"{rule} ({some(names)})" for rule, names in faults.items())
    return f"These rules do not hold: {broken}."
