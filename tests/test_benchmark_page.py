"""What a run of the benchmarks writes into the manual."""

from benchmarks import _page
from benchmarks.harness import Figure


def test_cases_share_a_row_and_only_their_own_table_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(_page, "PAGE", page := tmp_path / "benchmarks.md")
    page.write_text("<!-- ours -->\n\n| old |\n\nText.\n\n<!-- other -->\n\n| kept |\n", "utf-8")
    figures = [
        Figure("Speed", 5.04, case="b"),
        Figure("Memory", 0.5, "GB", detail="whole"),
        Figure("Speed", 2, case="a"),
        Figure("Memory", 1234, "GB"),
        Figure("Minor", 1, on_page=False),
        *(Figure("Time", value, "s", case=f"n{value}") for value in (3, 1, 9, 4, 2)),
    ]
    _page.update("ours", figures)
    assert page.read_text("utf-8").splitlines()[4:] == [
        "| Speed | 2 to 5× | b: 5×; a: 2× |",
        "| Memory | 0.5 GB | whole |",
        "| Memory | 1,200 GB |  |",
        "| Time | 1 to 9 s | 5 cases. Lowest: n1. Highest: n9. |",
        *["", "Text.", "", "<!-- other -->", "", "| kept |"],
    ]
