"""Scores forecast quantiles against what happened."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import special

CASE_COLUMNS = ["origin", "material_id", "starts_on", "risk", "actual", "planned", "normal"]
# A level is not exceeded by an error of rounding.
_ROUNDING = 1e-9
_CONFIDENCE_SCORE = float(special.ndtri(0.975))


@dataclass(frozen=True)
class Backtest:
    """The backtest of one variable."""

    # `lead_time` or `demand`.
    variable: str
    # One row an order, or an item's window of use: `CASE_COLUMNS`, and `scale`, by which
    # levels and losses are divided before they are averaged.
    cases: pd.DataFrame = field(default_factory=pd.DataFrame)
    # What the averaged levels and losses are measured in.
    unit: str = ""
    # What was tested and what was left out; with no cases, why.
    notes: list[str] = field(default_factory=list)

    def summary(self) -> pd.DataFrame:
        """One row an origin, and a last one, whose origin is `all`, for them together."""
        if self.cases.empty:
            return pd.DataFrame(columns=["variable"])
        parts = [(str(origin), cases) for origin, cases in self.cases.groupby("origin")]
        return pd.DataFrame(
            {"variable": self.variable, "origin": origin, "unit": self.unit, **_score(cases)}
            for origin, cases in [*parts, ("all", self.cases)]
        )


def pinball_loss(actual: pd.Series, level: pd.Series, risk: pd.Series) -> pd.Series:
    """Least on average at the true quantile, so neither too much nor too little reserve wins."""
    excess = actual - level
    return (1 - risk) * excess.clip(lower=0) - risk * excess.clip(upper=0)


def _score(cases: pd.DataFrame) -> dict[str, float]:
    actual, scale = cases["actual"], cases["scale"]
    missed = {name: actual > cases[name] * (1 + _ROUNDING) for name in ("planned", "normal")}
    loss = {
        name: float((pinball_loss(actual, cases[name], cases["risk"]) / scale).mean())
        for name in missed
    }
    low, high = _plausible_range(missed["planned"], cases)
    return {
        "cases": len(cases),
        "materials": cases["material_id"].nunique(),
        "promised_risk": cases["risk"].mean(),
        "achieved_risk": missed["planned"].mean(),
        "achieved_risk_low": low,
        "achieved_risk_high": high,
        "normal_risk": missed["normal"].mean(),
        "mean_level": (cases["planned"] / scale).mean(),
        "normal_mean_level": (cases["normal"] / scale).mean(),
        "pinball_loss": loss["planned"],
        "normal_pinball_loss": loss["normal"],
        "pinball_ratio": loss["planned"] / loss["normal"] if loss["normal"] > 0 else np.nan,
    }


def _plausible_range(missed: pd.Series, cases: pd.DataFrame) -> tuple[float, float]:
    """Wilson's 95% interval, widened as far as the cases of one forecast go wrong together."""
    share, count = float(missed.mean()), float(len(missed))
    by_forecast = (missed - share).groupby([cases["origin"], cases["material_id"]]).sum()
    if 0 < share < 1:
        count /= max((by_forecast**2).sum() / (count * share * (1 - share)), 1)
    pull = _CONFIDENCE_SCORE**2 / count
    reach = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    centre = share + pull / 2
    return max((centre - reach) / (1 + pull), 0), min((centre + reach) / (1 + pull), 1)
