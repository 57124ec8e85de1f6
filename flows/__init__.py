"""The Prefect flow, which can be a subflow of your own:

from yardplan.flows import plan_inventory

outcome = plan_inventory(project="plant")
"""

import os
from typing import TYPE_CHECKING

from yardplan.imports import freeze_imports, importing_quickly

if TYPE_CHECKING:
    from yardplan.flows.run.flow import plan_inventory
    from yardplan.flows.run.outcome import PlanOutcome

__all__ = ["PlanOutcome", "plan_inventory"]

# Prefect reads these when it is imported. Its temporary server overruns the usual 20 s where
# bytecode has yet to be compiled.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
os.environ.setdefault("PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY", "false")
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "180")


def __getattr__(name: str) -> object:
    # On demand, so that commands which need no server do not import Prefect.
    if name == "plan_inventory":
        with importing_quickly():
            from prefect.runtime import flow_run

            from yardplan.flows.run.flow import plan_inventory

            # In a process that Prefect started for one run, what was imported stays to the end.
            if flow_run.id:
                freeze_imports()
        return plan_inventory
    if name == "PlanOutcome":
        from yardplan.flows.run.outcome import PlanOutcome

        return PlanOutcome
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
