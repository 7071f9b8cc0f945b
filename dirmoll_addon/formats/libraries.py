"""The libraries that come with the extension. They are imported on first use, which keeps Blender's start fast."""

import importlib
from typing import Any

from ..core.errors import DirmollError


def load(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise DirmollError(
            f"this needs the library {name} ({error}). It comes with the extension's zip, and with pip install"
        ) from None
