"""What the languages force to be said a second time agrees with the library's table of options."""

import re
from pathlib import Path

from commdet import _core
from commdet._cluster import OPTIONS, ObjectiveOptions

ROOT = Path(__file__).resolve().parents[2]
# Python calls "device_labels" `out`, and works the others out from `previous`, `previous_graph` and slices.
NOT_KEYWORDS = {"method", "device_labels", "departed", "previous_levels", "touched", "slice_of", "identity"}


def fields_of(text, start, pattern):
    return re.findall(pattern, re.search(rf"{start}.*?\n(?:}};|\n\n)", text, re.DOTALL)[0], re.MULTILINE)


def test_each_field_of_the_struct_has_a_row():
    header = (ROOT / "include/commdet/cluster.hpp").read_text()
    assert fields_of(header, "struct Options {", r"^  [^/\n]*?(\w+)(?:\{\}| = .*);") == list(_core.options)


def test_each_row_is_a_typed_keyword():
    assert set(_core.options) - OPTIONS == NOT_KEYWORDS
    of_the_objective = {name for name, (_, scores, _) in _core.options.items() if scores}
    assert of_the_objective - NOT_KEYWORDS == set(_core.options) & set(ObjectiveOptions.__annotations__)


def test_the_keywords_for_ranks_are_those_that_serve_there():
    source = (ROOT / "python/commdet/mpi.py").read_text()  # importing it would start MPI
    keywords = set(fields_of(source, "class Options", r"^    (\w+):")) & set(_core.options)
    on_ranks = {name for name, (_, _, serves) in _core.options.items() if serves}
    assert keywords == on_ranks - NOT_KEYWORDS - {"check_symmetry", "host_labels"}


def test_the_manual_names_each_option():
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    for name in _core.options:
        assert re.search(rf"`(Options::)?{name}\b|--(no-)?{name.replace('_', '-')}\b", manual), name
