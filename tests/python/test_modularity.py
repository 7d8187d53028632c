"""The modularity on published graphs, over many seeds. The tool would read a graph again for each."""

from pathlib import Path
from statistics import fmean, median

import pytest
from published import GRAPHS, catalogue, needs_data

import commdet

pytestmark = needs_data

# Median modularity over tie orders of a separate prototype of shortest-path, with one cut.
MEDIANS = {
    "karate": 0.4198,
    "dolphins": 0.5179,
    "lesmis": 0.5561,
    "polbooks": 0.5254,
    "football": 0.5948,
    "netscience_main": 0.8375,
    "email": 0.5590,
    "power": 0.9300,
}


def undirected_graphs() -> list[object]:
    """Each with the modularity that two iterations of a reference Leiden reach on it."""
    return [
        pytest.param(folder / row["file"], float(row["leiden_2_iterations"]), id=name)
        for folder in (GRAPHS, GRAPHS / "large")
        if (folder / "graphs.tsv").exists()
        for name, row in catalogue(folder).items()
        if row["leiden_2_iterations"]
    ]


@pytest.mark.parametrize(("file", "reference"), undirected_graphs())
def test_leiden_keeps_its_modularity(file: Path, reference: float) -> None:
    graph = commdet.read(file)

    def mean_modularity(effort: str, seeds: int) -> float:
        return fmean(commdet.cluster(graph, effort=effort, seed=seed).modularity for seed in range(seeds))

    assert mean_modularity("default", 5) >= reference - 0.002
    assert mean_modularity("fast", 3) >= reference - 0.015


@pytest.mark.parametrize("cuts", [1, 9])
@pytest.mark.parametrize("name", MEDIANS)
def test_shortest_path_medians(name: str, cuts: int) -> None:
    graph = commdet.read(GRAPHS / f"{name}.edges")
    # On the small graphs, modularity varies so widely that a few seeds would not fix its median.
    seeds = range(11 if name in ("email", "power") else 201)
    values = [commdet.cluster(graph, "shortest-path", cuts=cuts, seed=seed).modularity for seed in seeds]
    assert median(values) >= MEDIANS[name] - 0.005
