"""Raw-material planning under shared yard capacity.

The public Python interface is `yardplan.solver`, `yardplan.flows` and `yardplan.errors`.
"""

__version__ = "0.2.0"
