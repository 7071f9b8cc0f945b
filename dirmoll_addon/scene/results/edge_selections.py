"""One mesh can have several results, each along its own selection of edges. Each selection is kept in an attribute."""

import itertools

from bpy.types import Object

from ...core.arrays import Flags
from ..sources import meshes
from . import index
from .stored import is_result, stored_on


def result_for(obj: Object) -> Object | None:
    """The result that Mollify would update. Selected edges match a result only if they extend or trim its edges."""
    selected = meshes.selected_edges(obj)
    if selected is None or is_result(obj) or selected.sum() < 2:
        return index.curve_for(obj)
    differences = {}
    for result in index.results_of(obj):
        if result.is_editable and result.users_collection:
            followed = meshes.followed_edges(obj, stored_on(result).edge_attribute)
            if (followed & selected).sum() == min(followed.sum(), selected.sum()):
                differences[result] = (followed != selected).sum()
    return min(differences, key=differences.__getitem__, default=None)


def remember(result: Object, source: Object, edges: Flags) -> None:
    """Store the edges in an attribute that no other result reads, even through another object with the same mesh."""
    stored = stored_on(result)
    others = [stored_on(other) for other in index.all_results() if other != result and other.users_collection]
    taken = {other.edge_attribute for other in others if other.source and other.source.data == source.data}
    names = itertools.chain([stored.edge_attribute], (f"{meshes.FOLLOWED}_{number}" for number in itertools.count(2)))
    stored.edge_attribute = next(name for name in names if name not in taken)
    meshes.follow(source, edges, stored.edge_attribute)
