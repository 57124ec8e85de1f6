"""What the audits share: the refusal to publish when a rule does not hold."""

import pandas as pd

from yardplan.errors import PublishError
from yardplan.text import some

# By a rule in words: whether it holds, for each material or yard group in the index.
Rules = dict[str, pd.Series]


def enforce(rules: Rules) -> None:
    broken = [
        f"{rule} ({some(list(holds.index[~holds.to_numpy(bool)].unique()))})"
        for rule, holds in rules.items()
        if not holds.all()
    ]
    if broken:
        refuse(broken)


def refuse(broken_rules: list[str]) -> None:
    raise PublishError(
        "The plan failed its audit and was not published. This is a fault in yardplan; please "
        f"report it. These rules do not hold: {'; '.join(broken_rules)}."
    )
