"""What a fork server loads once, so that the runs forked from it start at once."""

import gc

import yardplan.flows.run.pipeline
import yardplan.tasks.validate.checks.gx  # noqa: F401
from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory

# Reads the compiled code from its cache.
plan_in_memory(
    make_inputs(
        [material("A")],
        demand_plan=flat_plan({"A": 10}),
        stock=[{"material_id": "A", "counted_on": AS_OF, "quantity": 100}],
    )
)
gc.freeze()
