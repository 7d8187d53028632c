"""Finds communities in graphs by maximising modularity, with the same labels on the CPU and on CUDA."""

from typing import TYPE_CHECKING

from commdet._cluster import cluster
from commdet._compare import Agreement, best_match_f1, compare
from commdet._core import DeviceError, __version__
from commdet._graph import Csr, Edges, Graph
from commdet._inputs.load import load
from commdet._inputs.read import read
from commdet._profile import Profile, ProfileEntry, profile
from commdet._result import Changes, HierarchyRow, Result, Significance, Split
from commdet._runtime.sessions import release
from commdet._tools import estimate_memory, hardware, local_community, modularity, score

__all__ = [
    "Agreement",
    "Changes",
    "Csr",
    "DeviceError",
    "Edges",
    "Graph",
    "HierarchyRow",
    "Profile",
    "ProfileEntry",
    "Result",
    "Significance",
    "Split",
    "__version__",
    "best_match_f1",
    "cluster",
    "compare",
    "estimate_memory",
    "hardware",
    "load",
    "local_community",
    "modularity",
    "profile",
    "read",
    "release",
    "score",
]

# Leiden is loaded on first use, and is not in __all__, because scikit-learn is optional and slow to import.
if TYPE_CHECKING:
    from commdet._adapters.sklearn import Leiden as Leiden
else:

    def __getattr__(name: str) -> type:
        if name != "Leiden":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from commdet._adapters.sklearn import Leiden

        return Leiden
