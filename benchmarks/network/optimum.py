"""A MIP of a whole network, solved by HiGHS through SciPy."""

import hashlib
import json
import tempfile
from pathlib import Path

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, hstack

from benchmarks.network.instances import Network, cost_of

# A limit on work, so that a busy machine finds the same.
GAP, NODE_LIMIT = 1e-3, 1000
_CACHE = Path(tempfile.gettempdir()) / "yardplan-network-optima"


def optimum(network: Network) -> tuple[float, float]:
    """The cost of the best schedule found, and a bound. Both are kept for the next call."""
    fields = b"".join(np.asarray(value, float).tobytes() for value in vars(network).values())
    file = _CACHE / hashlib.sha256(fields + f"{GAP} {NODE_LIMIT}".encode()).hexdigest()
    if not file.exists():
        _CACHE.mkdir(exist_ok=True)
        file.write_text(json.dumps(_solve(network)))
    cost, bound = json.loads(file.read_text())
    return cost, bound


def _solve(network: Network) -> tuple[float, float]:
    """The facility-location form: a binary for each order, and its share of each later need.

    The needs are those of lot for lot, so nothing is moved or made that no demand asks for.
    """
    needs = network.latest_receipts()
    items, periods = needs.shape
    shares = [
        (item, due, needed)
        for item, needed in zip(*np.nonzero(needs), strict=True)
        for due in range(network.lead_periods[item], needed + 1)
    ]
    item, due, needed = np.array(shares).T
    share, shape = np.arange(len(shares)), (needs.size, len(shares))
    receives = csr_array((needs[item, needed], (item * periods + due, share)), shape)
    meets = csr_array((np.ones(len(shares)), (item * periods + needed, share)), shape)
    of_order = csr_array(receives.T > 0).astype(float)

    # Stock is affine in the receipts, so unit receipts give its coefficients.
    def stocks(receipts: np.ndarray) -> np.ndarray:
        mornings = network.mornings(receipts)
        return np.array([mornings, mornings - network.use(receipts)])

    idle = stocks(np.zeros(needs.shape))
    units = np.eye(needs.size).reshape(-1, items, periods)
    slopes = np.stack([stocks(unit) - idle for unit in units], axis=-1)
    givers, holding_cost = slice(network.givers), network.holding_cost_per_period

    def on_shares(rows: csr_array, lower: object, upper: object) -> LinearConstraint:
        return LinearConstraint(
            hstack([rows, csr_array((rows.shape[0], needs.size))]), lower, upper
        )

    def on_receipts(rows: np.ndarray, lower: object, upper: object) -> LinearConstraint:
        return on_shares(csr_array(rows.reshape(-1, needs.size)) @ receives, lower, upper)

    is_needed = (needs > 0).ravel().astype(float)
    each_share = csr_array((np.ones(len(shares)), (share, share)))
    room = network.capacity - idle[0, givers].sum(axis=0)
    constraints = [
        on_shares(meets, is_needed, is_needed),
        LinearConstraint(hstack([each_share, -of_order]), -np.inf, 0),
        on_receipts(slopes[1, givers], (network.least_stock - idle[1])[givers].ravel(), np.inf),
        on_receipts(slopes[0, givers].sum(axis=0), -np.inf, room),
    ]
    per_receipt = holding_cost @ slopes.mean(axis=0).sum(axis=1)
    constant = holding_cost @ (idle.mean(axis=0) - network.safety_stock[:, None]).sum(axis=1)
    # Borne by the shares of one need, which add up to 1, so that the gap is one of the whole cost.
    is_first_need = (item == item[0]) & (needed == needed[0])
    result = milp(
        np.r_[
            per_receipt @ receives + constant * is_first_need, network.order_cost.repeat(periods)
        ],
        constraints=constraints,
        integrality=np.r_[np.zeros(len(shares)), np.ones(needs.size)],
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": GAP, "node_limit": NODE_LIMIT},
    )
    cost = cost_of(network, (receives @ result.x[: len(shares)]).reshape(needs.shape))
    bound = float(result.mip_dual_bound)
    if not bound * (1 - 1e-6) <= cost <= result.fun * (1 + 1e-6):
        raise RuntimeError(f"the MIP states {result.fun}, but its orders cost {cost}")
    return cost, bound
