import datetime
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf.io.formats.excel import Worksheet
from graphinf.io.raw import workbooks
from tests.io.writers import into_bytes, spelt, workbook


def test_a_workbook_is_read_wherever_its_table_is(read, notes):
    rows = [["Report"], [], [None, "From", "To", "Weight"], [None, 1.0, "007", 1.5], [], [None, 2, 1, "2"]]
    assert spelt(read(workbook(About=[["See the next sheet"]], Data=rows))) == "1>007:1.5 2>1:2"
    assert "from the sheet 'Data'" in notes()
    with pytest.raises(gi.InputError, match="row 7: column 'To' names no node"):
        read(workbook(Data=[*rows, [None, "Total", None, 3.5]]))


def test_a_sheet_is_chosen_by_name_or_number(read):
    book = workbook(May=[["from", "to"], [1, 2]], June=[["from", "to"], [3, 4]])
    with pytest.raises(gi.InputError, match=r"'May', 'June'.*sheet="):
        read(book)
    assert spelt(read(book, sheet="june")) == spelt(read(book, sheet=2)) == "3>4"


def edited(data, change):
    book = openpyxl.load_workbook(io.BytesIO(data))
    change(book)
    return into_bytes(book.save)


def test_nodexl_has_a_band_above_its_header_and_its_direction_in_a_hidden_sheet(read):
    edges = [
        [None, None, "Visual Properties", None, "Other Columns"],
        ["Vertex 1", "Vertex 2", "Color", "ID", "Edge Weight"],
        ["ann", "bob", "red", 3, 2],
        ["cy", "bob", None, 4, 1],
        [None, None, None, 5, None],
    ]
    vertices = [[None, "Layout"], ["Vertex", "X"], ["ann", 1], ["bob", 2]]
    book = workbook(
        Edges=edges, Vertices=vertices, Misc=[["Solid", None, "Graph Directedness", "Undirected"]]
    )
    assert (
        spelt(read(edited(book, lambda book: setattr(book["Misc"], "sheet_state", "hidden"))))
        == "ann-bob:2 bob-cy:1"
    )


def test_what_calamine_would_lose_is_kept(read, notes):
    plain = workbook(edges=[["from", "to"], [7, 8], [8, 9]])
    assert workbooks._suits_calamine(plain)
    assert (
        spelt(read(edited(plain, lambda book: setattr(book.active["A2"], "number_format", "000"))))
        == "007>8 8>9"
    )
    assert spelt(read(edited(plain, lambda book: book.active.append(["#REF!", 9])))) == "#REF!>9 7>8 8>9"
    assert spelt(read(workbook(edges=[["from", "to"], [2**53 - 1, 1]]))) == "9007199254740991>1"
    read(workbook(edges=[["from", "to"], [1.23456789012346e18, 1]]))
    assert "a spreadsheet has rounded" in notes()


def test_a_far_cell_is_not_left_to_calamine_which_would_fill_the_sheet_up_to_it():
    plain = workbook(edges=[["from", "to"], [7, 8]])
    assert not workbooks._suits_calamine(edited(plain, lambda book: book.active.cell(1_000_000, 16_000, "x")))


CELLS = [
    st.integers(-(10**14), 10**14),
    st.floats(-1e12, 1e12).map(lambda number: float(f"{number:.12g}")),
    st.sampled_from(
        ["a", " b ", "007", "e\u0308", None, True, 2.5, datetime.datetime(2024, 1, 2), datetime.time(3, 4)]
    ),
]


@settings(max_examples=25)
@given(st.sampled_from(CELLS).flatmap(lambda cells: st.lists(cells, min_size=1, max_size=4)))
def test_both_libraries_give_the_same_text(values):
    data = workbook(edges=[["row", value] for value in values])
    fast, thorough = (Worksheet(each(data)[0]) for each in (workbooks._by_calamine, workbooks._by_openpyxl))
    assert fast.head == thorough.head
    assert [each.to_pylist() for each in next(fast.batches(1, 2, True, lone_names=False))] == [
        each.to_pylist() for each in next(thorough.batches(1, 2, True, lone_names=False))
    ]
