"""Raw-material planning under shared yard capacity.

    import yardplan

    result = yardplan.plan(consumption=frame, settings={"defaults": costs})
    result.orders

The public Python interface is `plan` and `replay`, their results, `yardplan.solver`,
`yardplan.flows` and `yardplan.errors`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from yardplan import errors

if TYPE_CHECKING:
    from yardplan.api import PlanResult, ReplayResult, plan, replay

__all__ = ["PlanResult", "ReplayResult", "errors", "plan", "replay"]
__version__ = "0.2.0"


def __getattr__(name: str) -> object:
    # On demand, since the stages take seconds to import.
    if name in __all__:
        return getattr(import_module("yardplan.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
