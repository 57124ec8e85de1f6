"""What a held item draws on is held too, since its demand is then not known."""

from collections.abc import Mapping

from yardplan.batches import grouped
from yardplan.records.inputs import Inputs


def held_givers(inputs: Inputs, reasons: Mapping[str, str]) -> dict[str, str]:
    """By label, with a reason each: the further items to hold for those that `reasons` has."""
    arcs, labels = inputs.arcs[inputs.arcs["kind"] != "surplus"], inputs.items["label"].to_numpy()
    pairs = zip(labels[arcs["item"]], labels[arcs["from_item"]], strict=True)
    arcs_of, found = grouped(pairs, lambda pair: pair[0]), dict[str, str]()
    for held, reason in reasons.items():
        pending = [held]
        while pending:
            for _, giver in arcs_of.get(pending.pop(), ()):
                if giver not in reasons and giver not in found:
                    found[giver] = (
                        f"Its demand is not known, since {held} draws on it and is not planned. "
                        f"{reason}"
                    )
                    pending.append(giver)
    return found
