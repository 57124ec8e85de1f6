"""Packs tables for the page, a compressed column at a time. static/data.js unpacks them."""

import base64
import json
import zlib

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# Higher levels take several times as long, for a file that is a tenth smaller.
_QUICK_LEVEL = 2

PackedColumn = dict[str, str]


def packed(data: bytes, level: int = _QUICK_LEVEL) -> str:
    return base64.b64encode(zlib.compress(data, level)).decode("ascii")


def pack_table(rows: pd.DataFrame, today: pd.Timestamp) -> str:
    """JSON that holds no user's text in the clear, so it is safe inside a script element."""
    columns = {name: _pack_column(rows[name], today) for name in rows}
    return json.dumps({"length": len(rows), "columns": columns})


def _pack_column(values: pd.Series, today: pd.Timestamp) -> PackedColumn:
    if values.dtype.kind == "M":
        days_from_today = (values - today) / pd.Timedelta(days=1)
        return {"float32": _numbers(days_from_today.to_numpy("<f4"))}
    if values.dtype.kind == "b":
        return {"uint8": _numbers(values.to_numpy("u1"))}
    if values.dtype.kind in "fi":
        return {"float64": _numbers(values.to_numpy("<f8"))}
    if values.dtype == object:
        return _pack_series(values)
    codes, texts = pd.factorize(values, sort=True)
    return {
        "texts": packed(json.dumps(texts.tolist()).encode()),
        "int32": _numbers(codes.astype("<i4")),
    }


def _pack_series(values: pd.Series) -> PackedColumn:
    arrays = [
        np.asarray(value, "<f4") if np.ndim(value) else np.empty(0, "<f4") for value in values
    ]
    ends = np.cumsum([0, *map(len, arrays)]).astype("<i4")
    points = np.concatenate([np.empty(0, "<f4"), *arrays])
    return {"ends": _numbers(ends), "float32": _numbers(points)}


def _numbers(values: NDArray[np.generic]) -> str:
    # All first bytes, then all second bytes: neighbours share their high bytes, which packs well.
    byte_rows = np.ascontiguousarray(values).view("u1").reshape(-1, values.itemsize)
    return packed(byte_rows.T.tobytes())
