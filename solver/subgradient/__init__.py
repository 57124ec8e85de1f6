"""Lagrangian relaxation with subgradient optimisation, as in Tang, Liu and Liu (2008).

It follows the paper's prose, without its equations. So the step factor and its halving, the order
of the repair, and the reach of the improvement phases are our own choices. It also mends the paper:

- The third step of the rule could round to an interval beyond the shelf life.
- The repair would never end where safety stocks fill a group exactly.
- With one step size for all groups, the large ones would drown the small.
- The loop would run on after the step has vanished. Here the group stops as "stalled".
"""
