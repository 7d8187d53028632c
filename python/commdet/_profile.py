"""Which partitions a graph has over a range of resolutions, and how far to trust each."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from commdet import _core
from commdet._adapters.anndata import graph_of_cells
from commdet._arrays import is_a
from commdet._cluster import OPTIONS, Options, session_for
from commdet._graph import describe_reading, tell
from commdet._inputs.job import Job, prepare
from commdet._inputs.load import on_host
from commdet._inputs.reading import text_of
from commdet._partition import Partition, by_slice
from commdet._report import require_report, write
from commdet._runtime.progress import reporting


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProfileEntry(Partition):
    """A partition that no other run beats from the resolution `lowest` to `highest`.

    `resolution` is the geometric middle of that range. `quality` is taken there, and `modularity` at 1.
    """

    lowest: float
    highest: float
    stability: float
    """The mean adjusted Rand index with the other runs in that range."""

    def __repr__(self) -> str:
        return (
            f"<commdet.ProfileEntry: {self.communities:,} communities from resolution {self.lowest:.3g} to "
            f"{self.highest:.3g}, stability {self.stability:.3f}>"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Profile:
    """Iterating over it gives its partitions."""

    partitions: list[ProfileEntry]
    """By rising resolution. Their ranges meet."""
    recommended: ProfileEntry
    """One of them."""
    notes: list[str]
    _reading: str

    def __len__(self) -> int:
        return len(self.partitions)

    def __iter__(self) -> Iterator[ProfileEntry]:
        return iter(self.partitions)

    def __getitem__(self, index: int) -> ProfileEntry:
        return self.partitions[index]

    def report(self, path: str | os.PathLike[str], *, title: str = "a graph") -> None:
        """Writes the page of `commdet-gpu profile --report`: count and stability against resolution."""
        require_report()
        best, notes = self.partitions.index(self.recommended), list(map(text_of, self.notes))
        write(path, _core.draw_profile(self.partitions, best, notes, text_of(title), text_of(self._reading)))

    def __repr__(self) -> str:
        rows = (
            f"\n {each.lowest:7.3g} {each.highest:7.3g} {each.communities:12,} {each.stability:10.3f} "
            f"{each.modularity:11.4f}{'  recommended' * (each is self.recommended)}"
            for each in self.partitions
        )
        return f"<commdet.Profile:\n  lowest highest  communities  stability  modularity{''.join(rows)}>"


def profile_job(
    graph: Any,
    resolutions: tuple[float, float],
    samples: int | None,
    seeds: int | None,
    method: str,
    options: Mapping[str, Any],
) -> Job:
    for key in "resolution", "out":
        if options.get(key) is not None:
            raise TypeError(f"a profile takes no `{key}`")
    try:
        lowest, highest = resolutions
    except (TypeError, ValueError):
        raise TypeError(f"resolutions must be the lowest and the highest, not {resolutions!r}") from None
    if is_a(graph, "anndata", "AnnData"):
        options = dict(options)
        graph = graph_of_cells(graph, options.pop("directed", None), options.get("weight", "") is not None)
    job = prepare(graph, method, options, OPTIONS)
    job.graphs = [on_host(each, job.settings.get("stream", 0)) for each in job.graphs]
    job.settings |= {"the lowest resolution": lowest, "the highest resolution": highest}
    job.settings |= {"samples": samples, "seeds": seeds}
    return job


def profile_from(job: Job, found: Mapping[str, Any], notes: list[str]) -> Profile:
    graph = job.graphs[0]
    partitions = [
        by_slice(ProfileEntry(vertices=graph.vertices, community_names=job.community_names, **fields))
        for fields in found["partitions"]
    ]
    tell(notes)
    return Profile(
        partitions=partitions,
        recommended=partitions[found["recommended"]],
        notes=[*graph._notes, *notes],
        _reading=graph._reading or describe_reading(graph),
    )


def profile(
    graph: Any,
    resolutions: tuple[float, float] = (0.1, 10),
    *,
    samples: int | None = None,
    seeds: int | None = None,
    method: str = "leiden",
    **options: Unpack[Options],
) -> Profile:
    """Finds the partitions that are best somewhere between the lowest and the highest of `resolutions`.

    It clusters with `seeds` seeds (3 by default) at each of `samples` resolutions (17), evenly spaced in
    their logarithm. The other options are those of `cluster`; a time limit is for each run. The graph may
    also be an AnnData object, after `scanpy.pp.neighbors`.
    """
    job = profile_job(graph, resolutions, samples, seeds, method, options)
    with session_for(job) as session, reporting(options.get("progress"), None) as progress:
        found = job.call(
            lambda raw, given: session.run(
                lambda stop: _core.profile(session.native, raw, given, stop, progress)
            )
        )
    return profile_from(job, found, found["notes"])
