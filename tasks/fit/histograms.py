"""The bins of `fit_histograms`, for either variable."""

from yardplan.records.arrays import Floats, Ints


def bin_columns(
    edges: Floats, observed_share: Floats, fitted_share: Floats, bins: Ints
) -> dict[str, list[Floats]]:
    """Each item's line, cut to its own number of `bins`."""

    def cut(lines: Floats, lengths: Ints) -> list[Floats]:
        return [line[:length] for line, length in zip(lines, lengths.tolist(), strict=True)]

    return {
        "bin_edges": cut(edges, bins + 1),
        "observed_share": cut(observed_share, bins),
        "fitted_share": cut(fitted_share, bins),
    }
