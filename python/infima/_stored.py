"""How results are pickled."""

import dataclasses
import pickle
from typing import Any

# Raise it when a field changes, and make `__setstate__` read the older ones.
FORMAT = 3


class Stored:
    """Pickles as the format's version and the fields, under the class's public name."""

    def __init_subclass__(cls) -> None:
        cls.__module__ = "infima"

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return FORMAT, vars(self)

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        version, fields = state
        if version > FORMAT:
            raise pickle.UnpicklingError(f"the result has format {version}, and this infima reads up to {FORMAT}")
        # The fields that later formats added are those that may be left out.
        added = {field.name: None for field in dataclasses.fields(self) if field.default is None}  # type: ignore[arg-type]
        vars(self).update(added | fields)
