"""File > Import and Export for tables, drawings and routes."""

from .exporting import DIRMOLL_OT_export_route, DIRMOLL_OT_export_svg, DIRMOLL_OT_export_table
from .importing import DIRMOLL_FH_tables, DIRMOLL_OT_import_table

CLASSES = (
    DIRMOLL_OT_import_table,
    DIRMOLL_FH_tables,
    DIRMOLL_OT_export_table,
    DIRMOLL_OT_export_svg,
    DIRMOLL_OT_export_route,
)
