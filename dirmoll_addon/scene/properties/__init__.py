"""The settings as Blender properties, shared by results, the scene's defaults and the operators.

Names and the numbers of enum items are stored in users' files. Changing one needs a new FORMAT_VERSION and a migration.
"""

from .kinds import UNSAVED, as_typed, figure, items
from .settings import OperatorSettings
from .values import (
    DATA_BLOCKS,
    announce_change,
    as_stored,
    given_values,
    keywords_of,
    quietly,
    settings_of,
    store,
    values_of,
)
from .views import StoredSettings

FORMAT_VERSION = 3

__all__ = [
    "DATA_BLOCKS", "FORMAT_VERSION", "UNSAVED", "OperatorSettings", "StoredSettings", "announce_change", "as_stored",
    "as_typed", "figure", "given_values", "items", "keywords_of", "quietly", "settings_of", "store", "values_of",
]  # fmt: skip
