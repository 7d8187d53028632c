"""Graphs from data frames, by the rules of the same table in a file, which the extension module applies."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from commdet import _core
from commdet._arrays import objects
from commdet._graph import Graph, Names, arcs_of, as_list, derived, describe_reading, host_rows, noted, quoted
from commdet._inputs.edges import from_ends, notes_on_rounding, numbered
from commdet._inputs.frames import Arrays, Column, Table, opened
from commdet._inputs.matrices import from_dense
from commdet._inputs.reading import Reading, text_of, with_keywords
from commdet._slices import Slices

_MOST_SAMPLED_CELLS = 2**18


def _index_of(table: Table, name: Any) -> int:
    for same in (
        (lambda heading: heading == name),
        (lambda heading: str(heading).lower() == str(name).lower()),
    ):
        if found := [index for index, heading in enumerate(table.headings) if same(heading)]:
            return found[0]
    raise ValueError(f"the table has no column {name!r}, only {table.headings}")


def _sample(table: Table) -> list[list[str]]:
    """The first rows, as a file would hold them."""
    rows = min(len(table.rows), _core.sample_rows, _MOST_SAMPLED_CELLS // max(len(table.headings), 1) + 2)
    cells = np.full((rows, len(table.headings)), "", object)
    for index in range(len(table.headings)):
        values, present = table.column(index, rows)
        cells[present, index] = objects(map(text_of, values.tolist()))
    sample: list[list[str]] = cells.tolist()
    return sample


def _names_in(column: Column) -> Column:
    """An empty text is no name, and 7.0 is the vertex 7."""
    values, present = column
    if values.dtype.kind in "OU" and not (filled := values != "").all():
        values, present = values[filled], present.copy()
        present[np.flatnonzero(present)] = filled
    if values.dtype.kind == "f" and (values == np.round(values)).all() and (abs(values) < 2**63).all():
        values = values.astype(np.int64)
    return Column(values, present)


def _joined(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    if not first.size or not second.size:
        return first if first.size else second
    kinds = {first.dtype.kind, second.dtype.kind}
    if kinds & {*"iu"} and kinds & {*"OU"}:
        # pandas makes text of a column of numbers that holds one word, but not of the other column.
        numbers, texts = (first, second) if first.dtype.kind in "iu" else (second, first)
        if not set(texts.tolist()).isdisjoint(map(str, np.unique(numbers).tolist())):
            first, second = (each.astype(str) if each is numbers else each for each in (first, second))
    # NumPy would make floats of signed and unsigned numbers together, and text of numbers beside text.
    return np.concatenate([first, second], dtype=None if len(kinds) == 1 else object)


def _weights_in(table: Table, index: int, rows: NDArray[np.bool_], negative: bool) -> NDArray[np.float64]:
    def refuse(row: int, fault: str, remedy: str = "") -> ValueError:
        return ValueError(
            f"the weight column {table.headings[index]!r} {fault} in row {quoted(table.rows, row)}; "
            f"weight=None ignores weights{remedy}"
        )

    values, present = table.column(index)
    if (missing := rows & ~present).any():
        raise refuse(int(missing.argmax()), "has no value")
    values, places = values[rows[present]], np.flatnonzero(rows)
    if values.dtype.kind not in "biuf":
        for row, value in zip(places.tolist(), values.tolist(), strict=True):
            try:
                float(value)
            except (TypeError, ValueError):
                raise refuse(row, f"holds {value!r}, which is no number,") from None
    weights = values.astype(np.float64, copy=False)
    if not (finite := np.isfinite(weights)).all():
        raise refuse(places[finite.argmin()], "is not finite")
    if not negative and (below := weights < 0).any():
        raise refuse(places[below.argmax()], "is negative", ", and `negative` accepts negative ones")
    return weights


def _ends_in_names(table: Table, names: int, interactions: int | None) -> tuple[Column, Column]:
    """From Cytoscape's edge table."""
    values, present = table.column(names)
    kinds = np.full(len(present), "", object)
    if interactions is not None:
        known = table.column(interactions)
        kinds[known.present] = known.values
    ends = [
        _core.ends_in_name(text_of(name), text_of(kind))
        for name, kind in zip(values, kinds[present], strict=True)
    ]
    sources, targets = np.array(ends, object).T
    return Column(sources, present), Column(targets, present)


def _by_time(
    table: Table, reading: Reading, rows: NDArray[np.bool_], ends: NDArray[Any], names: Names
) -> tuple[NDArray[Any], Slices, list[str]]:
    """Gives each end of the edges in these rows a vertex in its edge's slice."""
    values, present = table.column(_index_of(table, reading.time))
    if (missing := rows & ~present).any():
        raise ValueError(
            f"the column {reading.time!r} has no time in row {quoted(table.rows, int(missing.argmax()))}"
        )
    times, time_of = numbered(values[rows[present]])
    texts = [text_of(time) for time in times]
    try:
        ends, slices, notes = _core.separate_by_time(
            len(names), ends.astype(np.int32), time_of.astype(np.int32), texts, reading.window
        )
    except ValueError as error:
        raise ValueError(with_keywords(str(error))) from None
    return ends, Slices(names, *slices), list(map(with_keywords, notes))


def _count_edges(graph: Graph) -> int:
    ends, _ = arcs_of(host_rows(graph))
    return len(ends) if graph.directed else int((ends[:, 0] <= ends[:, 1]).sum())


def _from_edge_table(table: Table, sample: list[list[str]], reading: Reading) -> Graph:
    wanted = reading.source, reading.target, reading.weight if reading.names_weights else None, reading.time
    source, target, weight, interaction, notes = _core.choose_columns(
        list(map(text_of, table.headings)),
        sample,
        [None if name is None else _index_of(table, name) for name in wanted],
        not reading.weighted,
        reading.negative,
    )
    given = (
        _ends_in_names(table, source, interaction)
        if source == target
        else (table.column(source), table.column(target))
    )
    notes += [
        note for each in given if each.values.dtype.kind == "f" for note in notes_on_rounding(each.values)
    ][:1]
    sources, targets = map(_names_in, given)
    names, codes = numbered(_joined(sources.values, targets.values))
    edges = sources.present & targets.present
    ends = np.column_stack(
        (
            codes[: len(sources.values)][edges[sources.present]],
            codes[len(sources.values) :][edges[targets.present]],
        )
    )
    for rows, fate in (
        (sources.present != targets.present, "has only one end, which is a vertex without that edge"),
        (~sources.present & ~targets.present, "has neither end, and is skipped"),
    ):
        if count := int(rows.sum()):
            more = f"; the same goes for {count - 1} more" * (count > 1)
            notes.append(f"row {quoted(table.rows, int(rows.argmax()))} {fate}{more}")
    vertices = names
    if reading.time is not None:
        if (half := sources.present != targets.present).any():
            raise ValueError(
                f"a row with a time needs both ends, and row {quoted(table.rows, int(half.argmax()))} has one"
            )
        ends, vertices, told = _by_time(table, reading, edges, ends, names)
        notes += told
    weights = None if weight is None else _weights_in(table, weight, edges, reading.negative)
    graph = from_ends(ends, weights, vertices, reading)
    if reading.time is not None and weights is None and _count_edges(graph) < len(ends):
        notes.append(
            "rows that repeat an edge of their slice count once, unless a column of weights adds them up"
        )
    graph._reading = describe_reading(
        graph, [table.headings[at] for at in (source, target, weight) if at is not None]
    )
    if not isinstance(names, np.ndarray) or names.dtype.kind == "U":
        notes += notes_on_rounding(objects(names)) + _core.notes_on_names(list(map(text_of, names)))
    return noted(graph, list(dict.fromkeys(notes)))


def _entries(table: Table, columns: list[int]) -> NDArray[np.float64]:
    """NaN where a cell is missing."""
    entries = np.full((len(table.rows), len(columns)), np.nan)
    for place, index in enumerate(columns):
        values, present = table.column(index)
        if values.dtype.kind not in "biuf":  # a library that met R's NA has left the column as text
            values = objects(np.nan if _core.is_blanked(text_of(cell)) else cell for cell in values)
        try:
            entries[present, place] = values
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"the column {table.headings[index]!r} of the matrix must hold numbers: {error}"
            ) from None
    return entries


def _has_row_names(table: Table, sampled: int) -> bool:
    """Rows that are only counted from 0 have none, unless their index has a name or the columns are alike."""
    counted = list(table.rows[:sampled]) == list(range(sampled)) and getattr(table.rows, "name", None) is None
    return not counted or (len(table.rows) == len(table.headings) and set(table.headings) == set(table.rows))


def _from_matrix_table(table: Table, sample: list[list[str]], reading: Reading) -> Graph | None:
    """None if it is no matrix."""
    cells = [list(map(text_of, table.headings)), *sample]
    # A file has the index as its first column, without a heading.
    offset = int(_has_row_names(table, len(sample)) and "" not in table.headings)
    if offset:
        cells = [
            [name, *row]
            for name, row in zip(["", *map(text_of, table.rows[: len(sample)])], cells, strict=True)
        ]
    if (layout := _core.find_matrix(cells, len(table.rows) + 1, reading.bipartite)) is None:
        return None
    naming, places, notes = layout
    columns = [place - offset for place in places]
    if columns[0] < 0:
        return None
    row_names = (
        []
        if naming is None
        else list(table.rows)
        if naming < offset
        else as_list(table.column(naming - offset).values)
    )
    if len(row_names) not in (0, len(table.rows)):
        raise ValueError("a row of the matrix has no name")
    headings = [table.headings[index] for index in columns]
    try:
        count, of_column, named_by, two_sides, told = _core.match_rows_and_columns(
            list(map(text_of, row_names)), list(map(text_of, headings)), len(table.rows), reading.bipartite
        )
    except ValueError as error:
        raise ValueError(with_keywords(str(error))) from None
    notes = [with_keywords(note) for note in notes + told]
    entries = _entries(table, columns)
    if (missing := np.isnan(entries)).any():
        notes.append(f"missing cells of the matrix were taken as no edge ({missing.sum()})")
        entries[missing] = 0
    if not two_sides and (count != len(entries) or of_column != list(range(count))):
        entries, given = np.zeros((count, count)), entries
        entries[: len(given), of_column] = given
    names = objects([*row_names, *headings])[named_by].tolist()
    graph = from_dense(entries, reading._replace(directed=reading.directed or None), names or None)
    graph._reading = graph._reading or describe_reading(graph)
    return noted(graph, notes)


def _from_opened(table: Table, reading: Reading) -> Graph:
    sample = _sample(table)
    graph = (
        None if reading.names_ends or reading.names_weights else _from_matrix_table(table, sample, reading)
    )
    return _from_edge_table(table, sample, reading) if graph is None else graph


def from_table(frame: Any, reading: Reading) -> Graph:
    table = opened(frame, reading)
    return derived(_from_opened(table, reading), device=table.device)


def from_columns(columns: dict[Any, NDArray[Any]], reading: Reading) -> Graph:
    return _from_opened(Arrays(columns), reading)
