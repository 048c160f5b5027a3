"""A restore gives the same values and types, or a warning that names what changed."""

import datetime
import logging
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

import graphinf as gi
from graphinf.server.importer import staged_store
from graphinf.server.local import LocalServer
from tests.support import every_value
from tests.support.exports import write_files
from tests.support.servers import RunningServer


def with_lists(*names):
    return {*names, *(f"{name}s" for name in names)}


TIMES = with_lists(
    "date", "far_date", "local_time", "time", "local_datetime", "datetime", "zoned", "duration"
)
POINTS = with_lists("flat", "solid", "place", "peak")
NOT_IN_JSON = TIMES | with_lists("odd_float") | {"bytes"}
NOT_IN_CSV = TIMES | {"odd_floats", "truth_text", "json_text", "mixed"}
LISTS = {name for name, (value, _) in every_value.VALUES.items() if value.startswith("[")}
# What each form cannot carry. All else must come back as it was.
LOST = {
    "apoc.jsonl": NOT_IN_JSON,
    "http.json": NOT_IN_JSON,
    "query-api.json": NOT_IN_JSON | POINTS,
    "javascript.json": with_lists("odd_float", "far_date") | {"bytes"},
    "apoc.csv": NOT_IN_CSV | {"digits", "empty", "version"},
    "apoc-typed.csv": NOT_IN_CSV | {"integer", "float", "odd_float"},
    "apoc-bulk": LISTS | {"bytes", "far_date", "id"},
}


@pytest.fixture
def warnings(caplog):
    return lambda: "\n".join(each.getMessage() for each in caplog.records if each.levelno >= logging.WARNING)


def differing(expected, found):
    return {key[-1] for key in expected.keys() | found.keys() if expected.get(key) != found.get(key)}


@pytest.mark.parametrize("export", LOST)
def test_an_export_comes_back_or_what_changed_is_named(neo4j_current, warnings, export):
    every_value.create(neo4j_current.query)
    original = every_value.stored(neo4j_current.query)
    assert len(original) == 3 * (len(every_value.VALUES) + 1)
    neo4j_current.query("MATCH (n) DETACH DELETE n")
    database = gi.connect(neo4j_current.driver)
    database.restore(every_value.EXPORTS / export)
    changed = differing(original, every_value.stored(neo4j_current.query))
    assert changed == LOST[export]
    assert [name for name in changed if repr(name) not in warnings()] == []
    assert database.restore(every_value.EXPORTS / export)["status"] == "unchanged"


@pytest.mark.parametrize("export", ["apoc.csv", "apoc-bulk", "javascript.json"])
def test_one_network_of_an_export_takes_every_value_along(neo4j_current, export):
    graph, database = gi.read(every_value.EXPORTS / export), gi.connect(neo4j_current.driver)
    database.load(graph, "Copy", key="number")
    found = neo4j_current.query("MATCH (n:Copy {row: 'a'}) RETURN n.phone, n.padded, n.place.srid")
    assert list(found[0].values()) == ["+4412345", " x ", 4326]
    # This is an error unless the label is found to hold just that.
    database.load(graph, "Copy", key="number")


TYPED_CELLS = {
    "long": ["-9223372036854775808", " 9007199254740993 ", "007"],
    "int": ["1", '""', "-5"],
    "short": ["1", "2", "3"],
    "byte": ["-128", "127", "0"],
    "double": ["NaN", "-Infinity", "2"],
    "float": ["1.1", "-0.0", "1e-9"],
    "boolean": ["true", "false", "FALSE"],
    "char": ["a", " ", "1"],
    "string": ['" x "', '""', " 1.10 "],
    "date": ["2024-02-29", "2024-W05-3", "2024-031"],
    "localtime": ["23:59:59.123456789", "10:00", "1030"],
    "time": ["10:00:00.000000001+05:30", "10:00", "10:00-0330"],
    "time{timezone:+02:00}": ["10:00", "10:00Z", "10:00:00.5"],
    "localdatetime": ["2024-01-31T10:00:00.123456789", "1500-01-01T00:00", "2024-01-31"],
    "datetime": [
        "2024-10-27T02:30:00.123456789+01:00[Europe/Oslo]",
        "2024-10-27T02:30+01:00[Europe/Oslo]",
        "2024-01-31T10:00:00.000000001-03:30",
    ],
    "datetime{timezone:Europe/Oslo}": [
        "2024-10-27T02:30",
        "2024-03-31T02:30",
        "2050-07-01T12:00:00.123456789",
    ],
    "duration": ["P1Y2M3DT4H5M6.000000007S", "P-1M2DT-0.5S", "-P2.5W"],
    "point": ['"{x:12.9, y:55.6, srid:4326}"', '"{x:1, y:2, z:3}"', '"{latitude:1, longitude:2, height:3}"'],
    "point{crs:WGS-84}": ['"{x:1, y:2}"', '"{latitude:1, longitude:2}"', '"{x:1, y:2, crs:cartesian}"'],
}
OTHER_COLUMNS = {
    "phone": ["+4412345", "+4467890", "NA"],
    "born": ["1950", "", "1970"],
    "truth": ["true", "false", "true"],
    "json": ['"[1,2]"', '"[""a""]"', "[]"],
    "lines": ['"a\r\n\n# b\n"', '5" disk', '"C:\\\\a\\"'],
    "accents": ["e\u0301", "\u212b\ufeff", "\u00a0"],
    "long[]": ["1;9007199254740993", '""', "3"],
    "byte[]": ["0;127;-1", "", "5"],
    "double[]": ["1.1;NaN;2", "Infinity", ""],
    "float[]": ["1.1;2", "", "3"],
    "boolean[]": ["true;false", "true", ""],
    "string[]": ['" a ;;1.10"', '"[""a""]"', '""'],
    "date[]": ["2024-01;2024", "2024-1-5", "20240131"],
    "localtime[]": ["10:00;10:00:00.123456789", "", ""],
    "time[]": ["10:00+01:00;10:00:00.123456789Z", "", ""],
    "localdatetime[]": ["2024-01-31T10:00;2024-01-31T10:00:00.123456789", "", ""],
    "datetime[]": ["2024-01-31T10:00Z;2024-01-31T10:00:00.123456789[Asia/Tokyo]", "", ""],
    "duration[]": ["P0.75M;PT1.5H", "", ""],
    "point[]": ['"{x:1, y:2, srid:4326};{latitude:3, longitude:4}"', "", ""],
}


def importers_files():
    columns = {f"c{at}:{kind}": cells for at, (kind, cells) in enumerate(TYPED_CELLS.items())}
    columns |= {
        f"{name[:-2]}s:{name}" if "[" in name else name: cells for name, cells in OTHER_COLUMNS.items()
    }

    def table(own, end="\n"):
        rows = zip(*([name, *cells] for name, cells in (own | columns).items()), strict=True)
        return "".join(",".join(row) + end for row in rows)

    ends = {":START_ID(K)": ["1.1", "1.10", "#x"], ":END_ID(K)": ["1.10", "#x", "1.1"]}
    return {
        "nodes.csv": table({"row:ID(K){id-type:string}": ["1.1", "1.10", "#x"], ":LABEL": ["A", "A;B", ""]}),
        "pairs.csv": "a:ID(P),b:ID(P),row,:LABEL,short\n1,23,p,P\n12,3,q,P,x\n",
        "numbered.csv": "n:ID(N){id-type:long},row,:LABEL\n7,n,N\n",
        "ties.csv": table(ends | {":TYPE": ["R"] * 3, "row": ["r", "s", "t"]}, "\r\n"),
        "pair_ties.csv": ":START_ID(P),:START_ID(P),:END_ID(N),:TYPE,row\n12,3,7,S,u\n",
    }


def ends_of_relationships(server):
    return server.query("MATCH (a)-[r]->(b) RETURN a.row, r.row, b.row ORDER BY r.row")


@pytest.mark.slow
def test_the_importers_files_are_stored_as_the_importer_stores_them(neo4j_current, tmp_path):
    folder = write_files(tmp_path / "import", importers_files())
    local = LocalServer(tmp_path / "home", gds=False, heap="512m")
    files = [f"--{'relationships' if 'ties' in each.name else 'nodes'}={each}" for each in folder.iterdir()]
    with staged_store(local.folder) as staging:
        local.import_into(staging, ["database", "import", "full", "neo4j", "--multiline-fields=true", *files])
        assert local.replace_store(staging, lambda: True)
    reference = RunningServer(local.start(), local.line, local)
    try:
        expected, ends = every_value.stored(reference.query), ends_of_relationships(reference)
    finally:
        reference.stop()
    gi.connect(neo4j_current.driver).restore(folder)
    assert len(ends) == 4
    assert every_value.stored(neo4j_current.query) == expected
    assert ends_of_relationships(neo4j_current) == ends


def test_pythons_zones_reach_the_database(neo4j_current):
    second_half_past_two = datetime.datetime(2024, 10, 27, 2, 30, tzinfo=ZoneInfo("Europe/Oslo"), fold=1)
    values = {"at": [second_half_past_two, None], "opens": [datetime.time(9, tzinfo=datetime.UTC), None]}
    table = pd.DataFrame(values, index=[1, 2], dtype=object)
    graph = gi.Graph.from_edges([1], [2]).with_attributes(table)
    database = gi.connect(neo4j_current.driver)
    database.load(graph, "Shop")
    found = neo4j_current.query(
        "MATCH (n:Shop {id: 1}) RETURN toString(n.at) AS at, toString(n.opens) AS opens"
    )
    assert found == [{"at": "2024-10-27T02:30:00+01:00[Europe/Oslo]", "opens": "09:00:00Z"}]
    # This is an error unless the label is found to hold just that.
    database.load(graph, "Shop")
