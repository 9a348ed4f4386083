"""pandas objects as component data. pandas itself is never imported."""

from typing import Any

from cutwise.errors import InputError
from cutwise.systems.component import KEYS


def from_pandas(components: Any) -> Any:
    """A DataFrame or a Series as a table by name. Anything else is left as it is."""
    if not (hasattr(components, "iloc") and hasattr(components, "to_dict")):
        return components
    numbered = type(components.index).__name__ == "RangeIndex"
    if hasattr(components, "columns"):
        frame = components.set_index("name") if "name" in components.columns else components
    elif components.name in KEYS:
        frame = components.to_frame()
    elif components.dtype.kind != "f" and (numbered or components.dtype.kind == "O"):
        return list(components)
    else:
        raise InputError(
            "a Series of numbers does not say what they are. Name it, as in series.rename('q')."
        )
    if not frame.index.is_unique:
        raise InputError(f"component {frame.index[frame.index.duplicated()][0]!r} is listed twice")
    return {
        name: {key: value for key, value in row.items() if value is not None and value == value}
        for name, row in frame.to_dict("index").items()
    }
