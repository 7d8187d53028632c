"""The progress bar, how a result prints, and its picture and report."""

import html
import pickle
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from harness import ALL_METHODS, KARATE
from samples import planted

import commdet
from commdet._runtime import progress


@pytest.mark.parametrize(
    "options",
    [{"method": method} for method in ALL_METHODS]
    + [{"effort": "best"}, {"method": "greedy", "polish": True}],
    ids=str,
)
def test_the_bar_runs_once_to_its_end(options, capsys, monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_DRAWS", 0)
    result = commdet.cluster(KARATE, progress=True, **options)
    printed = capsys.readouterr()
    shown = [int(percent) for percent in re.findall(r"(\d+)%", printed.err)]
    assert shown == sorted(shown) and shown[0] == 0 and shown[-2] < shown[-1] == 100
    assert printed.out == "" and printed.err.count("\n") == 1 and printed.err.endswith("\n")
    assert result.as_dict() == commdet.cluster(KARATE, progress=False, **options).as_dict()
    assert capsys.readouterr().err == ""


def test_the_bar_of_a_failed_call_stops_short(capsys):
    with pytest.raises(TimeoutError):
        commdet.cluster(planted(20000), "shortest-path", backend="cpu", time_limit=1e-6, progress=True)
    printed = capsys.readouterr().err
    assert printed.endswith("%\n") and "100%" not in printed


def test_progress_is_a_flag_or_a_function():
    with pytest.raises(TypeError, match="progress must be"):
        commdet.cluster(KARATE, progress="bar")


def test_a_result_prints_its_summary_first():
    result = commdet.cluster(KARATE, backend="cpu")
    assert repr(result).splitlines() == [
        "<commdet.Result: 4 communities of 34 vertices, modularity 0.41979, on cpu",
        " sizes: [12, 11, 6, 5]",
        f" labels: [{', '.join(map(str, result.labels[:10]))}, ...]",
        " read as: source column 1, target column 2, unweighted; undirected>",
    ]
    assert "on cpu, timed out\n" in str(replace(result, timed_out=True))
    assert "1 community of 1 vertex," in repr(commdet.cluster([(0, 0)]))
    assert "0 communities of 0 vertices," in repr(commdet.cluster([]))


TRIANGLES = [("<a>", "b"), ("b", "c"), ("c", "<a>"), ("c", "d"), ("d", "é"), ("é", "f"), ("f", "d")]


def test_a_notebook_shows_the_summary_and_the_picture():
    result = commdet.cluster(TRIANGLES)
    summary, picture = ElementTree.fromstring(f"<cell>{result._repr_html_()}</cell>")
    assert summary.text == repr(result)
    assert {*result.vertices} <= {each.text for each in picture.iter() if each.tag.endswith("text")}
    assert commdet.cluster([])._repr_html_() is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "greedy"}, "greedy"),
        ({"fixed": {"b": "reds & pinks", "f": 2_000_000_000}}, "reds & pinks"),
        ({"previous": dict.fromkeys("bcdéf", 7)}, "split"),
        ({"layers": [TRIANGLES], "levels": True}, "2 layers"),
    ],
)
def test_the_report(options, words, tmp_path):
    result = commdet.cluster(TRIANGLES, **options)
    result.report(tmp_path / "page.html", title="two <triangles>")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<svg" in page and "<a>" not in page
    assert words in html.unescape(page) and "two <triangles>" in html.unescape(page)


def test_a_report_says_whether_weights_and_direction_were_used(tmp_path):
    path = tmp_path / "page.html"
    commdet.cluster([(0, 1, 2.5), (1, 2, 1.0)], directed=True).report(path)
    assert "Read as: weighted; directed." in path.read_text()
    commdet.profile(KARATE, samples=2, seeds=2).report(path)
    assert "source column 1, target column 2, unweighted; undirected" in path.read_text()


def test_a_pickled_result_leaves_its_graph_behind(tmp_path):
    result, path = commdet.cluster(KARATE), tmp_path / "page.html"
    result.report(path)
    page = path.read_text()
    assert "karate" in page
    copy = pickle.loads(pickle.dumps(result))
    assert copy._repr_html_() is None and copy.as_dict() == result.as_dict()
    with pytest.raises(ValueError, match="needs `graph`"):
        copy.report(path)
    with pytest.raises(ValueError, match="the result's vertices"):
        copy.report(path, graph=TRIANGLES)
    copy.report(path, graph=KARATE)
    assert path.read_text() == page
