from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.io.log_source import LogSource
from graphinf.io.logs import read_log
from tests.calibration.cascades import log_of, table_of
from tests.support.graphs import graph_of

DAY = 86_400


def seconds(times, **options):
    table = pd.DataFrame({"item": 1, "node": 1, "time": times})
    return read_log(LogSource(table, **options)).times.values.tolist()


@pytest.mark.parametrize(
    ("times", "apart"),
    [
        (["2024-01-02", "2024-02-01"], 30 * DAY),
        (["2024-01-02T10:00:00+01:00", "2024-01-02T10:00:00.5Z"], 3600.5),
        (["2024-01-02T10:00+01:00[Europe/Paris]", "2024-01-02T10:00Z"], 3600),
        (["2024-01-02 10:00:00 UTC", "2024-01-02 11:00:00 UTC"], 3600),
        (
            [
                "Wed Jan 01 2025 17:00:00 GMT+0500 (Pakistan Standard Time)",
                "Wed Jan 01 2025 13:00:00 GMT+0000",
            ],
            3600,
        ),
        (["2025-01-01 17:30:00 GMT+0530", "2025-01-01 08:00:00 UTC-5"], 3600),
        (["2024/1/2", "2024/2/1 12:00"], 30.5 * DAY),
        (["02/01/2024", "13/01/2024"], 11 * DAY),
        (["1/2/2024 11:00 AM", "1/13/2024 1:00 PM"], 11 * DAY + 7200),
        (["1/2/2024, 11:00\u202fAM", "1/13/2024\u00a01:00\u202fPM"], 11 * DAY + 7200),
        (["1/2/24", "1/13/24"], 11 * DAY),
        (["2.1.2024", "31.1.2024 00:00:30"], 29 * DAY + 30),
        (["2 Jan 2024", "February 1, 2024"], 30 * DAY),
        (["2-Jan-24", "1-Feb-24"], 30 * DAY),
        (["Tue Jan 02 10:00:00 +0000 2024", "Tue, 02 Jan 2024 11:00:00 GMT"], 3600),
        (["2024年1月2日", "2024年2月1日"], 30 * DAY),
        ([date(2024, 1, 2), date(2024, 2, 1)], 30 * DAY),
        (pd.to_datetime(["2024-01-02", "2024-02-01"]).tz_localize("Asia/Tokyo"), 30 * DAY),
        (["1.250", "3"], 1.75),
        (["1700000000000000001", "1700000000000000002"], 1e-9),
        ([1700000000000000001, 1700000000000000002], 1e-9),
    ],
)
def test_times_as_people_write_them(times, apart):
    assert seconds(times) == [0, apart]


def test_day_and_month_are_never_guessed():
    for times in (["01/02/2024", "02/01/2024"], ["24/01/02", "24/02/01"]):
        with pytest.raises(gi.InputError, match="two ways"):
            seconds(times)
    assert seconds(["01/02/2024", "02/01/2024 00:01"], time_format="%m/%d/%Y") == [0, 30 * DAY + 60]
    assert seconds(["02.01.24", "01.02.24"], time_format="%d.%m.%y") == [0, 30 * DAY]
    assert seconds([20240102, 20240201], time_format="%Y%m%d") == [0, 30 * DAY]


@pytest.mark.parametrize(
    ("times", "said"),
    [
        (["13/01/2024", "14/01/2024", "01/15/2024"], "Row 3: '01/15/2024' is no time like"),
        (["2024-01-02", "2024-13-02"], "Row 2"),
        (["1", "2", "soon"], "Row 3"),
        (["10:30", "11:30"], "no usable times"),
        (["March", "April"], "no usable times"),
        ([None, None], "no usable times"),
        ([np.nan, np.nan], "no usable times"),
    ],
)
def test_what_is_no_time_is_named(times, said):
    with pytest.raises(gi.InputError, match=said.replace("Row", "row")):
        seconds(times)


@pytest.mark.parametrize(
    "text",
    [
        "item,node,time\nx,a,1\nx,b,3\n",
        "Shares, exported\n\nCreated At;Rating;userId;Product ID\n1,0;5;a;x\n3,0;4;b;x\n",
        "user\tgadget\tts\na\tx\t1\nb\tx\t3\n",
        "Date,Time,Customer,SKU\n2024-01-02,10:00:01,a,x\n2024-01-02,10:00:03,b,x\n",
        "user,item,order_date,order_time\na,x,2024-01-02,23:59:59\nb,x,2024-01-03,00:00:01\n",
        '{"item": "x", "node": "a", "time": 1}\n{"item": "x", "node": "b", "time": 3}\n',
    ],
)
def test_columns_are_found_by_name(tmp_path, text):
    (tmp_path / "log").write_text(text)
    _, items, nodes, times, _ = read_log(LogSource(tmp_path / "log"))
    assert (items.tolist(), nodes.tolist(), times.values.tolist()) == (["x", "x"], ["a", "b"], [0, 2])


def test_columns_in_doubt_need_a_flag(tmp_path):
    (path := tmp_path / "log.csv").write_text("post,author,user,time\nx,z,a,1\n")
    with pytest.raises(gi.InputError, match="The node could be 'author' or 'user'"):
        read_log(LogSource(path))
    assert read_log(LogSource(path, node_column="User")).nodes.tolist() == ["a"]
    path.write_text("a,x,1\nb,x,2\n")
    with pytest.raises(gi.InputError, match="no header"):
        read_log(LogSource(path))
    assert read_log(LogSource(path, node_column=1, item_column="2")).nodes.tolist() == ["a", "b"]


@pytest.mark.parametrize(
    "columns",
    [{"date": "2024-01-02", "time": 2249}, {"rating": 4}, {"viewed": "2024-01-02 10:00", "watch_time": 30}],
)
def test_a_number_is_not_taken_for_the_time_in_silence(columns):
    with pytest.raises(gi.InputError, match="Say which with time_column="):
        read_log(LogSource(pd.DataFrame({"story": ["x"], "user": "a", **columns})))


def test_ids_are_the_same_as_numbers_and_as_text():
    table = pd.DataFrame({"item": [7, "7"], "node": ["1.0", "2.0"], "time": [1, 2]}).set_index(
        "node", drop=False
    )
    log = log_of(graph_of("1>2"), table)
    assert (log.item_count, log.actions.nodes.tolist()) == (1, [0, 1])


def test_one_line_says_what_was_understood(tmp_path, notes):
    times = pd.to_datetime(["2024-01-03", "2024-01-02", "2024-01-04", "2024-01-05", None])
    table = pd.DataFrame({"story": list("xxxyy"), "user": [1, 1, 2, 9, 2], "date": times})
    table.to_excel(tmp_path / "log.xlsx", index=False)
    log = log_of(graph_of("1>2"), tmp_path / "log.xlsx", window=timedelta(days=2))
    assert (log.actions.times.tolist(), log.window) == ([0, 2 * DAY], 2 * DAY)
    assert (
        "2 actions on 1 item, 2024-01-02 to 2024-01-05; 1 repeat dropped; 1 node not in the network, with 1 action; "
        "item from 'story', node from 'user', time from 'date'."
    ) in notes()
    assert "Left out 1 row" in notes()


@pytest.mark.parametrize(
    ("rows", "options", "said"),
    [
        ([("x", "u1", 1)], {}, "No node in the log is a node of the network. Its nodes are like 'u1'"),
        ([], {}, "holds no actions"),
        ([("", "a", 1)], {}, "column of items is empty"),
        ([("x", "a", 1), ("x", "b", 2)], {}, "too small to fit"),
        ([(item, node, 1) for item in range(40) for node in "ac"], {}, "no usable times"),
        ([("x", "a", 1)], {"window": "1h"}, "time_unit="),
        ([("x", "a", "2024-01-02")], {"window": 7}, "needs a unit"),
        ([("x", "a", 1)], {"window": -1}, "above zero"),
        ([("x", "a", 1)], {"log_query": "RETURN 1"}, "Name one log"),
    ],
)
def test_a_log_that_cannot_be_fitted_says_why(rows, options, said):
    with pytest.raises(gi.InputError, match=said):
        gi.fit(graph_of("a>b b>c"), pd.DataFrame(rows, columns=["item", "node", "time"]), **options)


@pytest.mark.parametrize(
    ("arcs", "item", "node", "said"),
    [
        ("al>bo", "tag0", "Bo", "the id 'Bo' looks like the node 'bo', but is not"),
        ("al>bo", "tag0", "bo ", "the id 'bo ' looks like the node 'bo'"),
        ("1>2", "tag0", "002", "the id '002' looks like the node '2'"),
        ("1>2", "tag0", "1.2E+17", "looks like a number that a spreadsheet has rounded"),
        ("al>bo", "Tag0", "bo", "the ids 'Tag0' and 'tag0' look alike, but are two items"),
        ("al>bo", "tag0\u00a0", "bo", "look alike, but are two items"),
        ("al>bo", "NA", "bo", "the item of 2 rows is like 'NA'"),
    ],
)
def test_ids_that_look_like_slips_are_named(caplog, arcs, item, node, said):
    rows = [("tag0", each, 1) for each in arcs.split(">")] + [("tag1", "9", 1)]
    log_of(graph_of(arcs), table_of(rows))
    assert not [each for each in caplog.records if each.levelname == "WARNING"]
    rows = 2 * rows + [(item, node, 2), (item, node, 3)]
    log_of(graph_of(arcs), table_of(rows))
    assert [said in each.getMessage() for each in caplog.records if each.levelname == "WARNING"] == [True]


def test_trusted_ids_are_not_doubted_in_the_log_either(cli, tmp_path):
    (tmp_path / "net.csv").write_text("source,target\nal,bo\n")
    (tmp_path / "log.csv").write_text("item,node,time\nx,al,1\nX,bo,2\n")
    command = ["fit", tmp_path / "net.csv", "--log", tmp_path / "log.csv"]
    assert "look alike" in cli(*command).err
    assert "look alike" not in cli(*command, "--trust-ids").err


@pytest.mark.parametrize("kind", [object, "category", "string"])
def test_empty_text_is_no_item(notes, kind):
    table = table_of([("x", "a", 1), ("", "a", 1), (None, "b", 2)]).astype({"item": kind})
    assert log_of(graph_of("a>b"), table).item_count == 1
    assert "Left out 2 rows" in notes()


def test_a_hashtag_is_not_dropped_as_a_comment_in_silence(tmp_path, caplog):
    (path := tmp_path / "log.csv").write_text("tag,user,time\n#up,a,1\n#up,b,2\n# checked, twice, by me\n")
    assert log_of(graph_of("a>b"), path).actions.times.tolist() == [0, 1]
    assert not [each for each in caplog.records if each.levelname == "WARNING"]
    path.write_text("tag,user,time\n#up,a,1\n#🔥,b,2\n", encoding="utf-8")
    log_of(graph_of("a>b"), path)
    assert "Line 3 starts with #" in caplog.records[-1].getMessage()
    assert caplog.records[-1].levelname == "WARNING"
