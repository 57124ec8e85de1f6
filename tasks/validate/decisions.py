"""The buyer's decisions that count."""

from yardplan.records.inputs import Inputs
from yardplan.tasks.validate.master import Master


def with_decisions(inputs: Inputs, master: Master) -> Inputs:
    return inputs
