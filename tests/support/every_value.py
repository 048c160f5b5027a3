"""A database that holds every kind of value, and a way to compare two databases to the last digit.

`EXPORTS` holds that database as Neo4j 5.26 wrote it out. After a change to `VALUES`, make the files anew:

apoc.jsonl        apoc.export.json.all, of APOC 5.26.19
apoc.csv          apoc.export.csv.all
apoc-typed.csv    the same, with {useTypes: true, differentiateNulls: true, quotes: 'ifNeeded'}
apoc-bulk/        the same, with {bulkImport: true, separateHeader: true}
http.json         MATCH (a)-[r]->(b) RETURN a, r, b, posted to tx/commit with resultDataContents: ["graph"]
query-api.json    the same query, posted to query/v2
javascript.json   its records from the JavaScript driver, through JSON.stringify
"""

from pathlib import Path

EXPORTS = Path(__file__).with_name("every_value_exports")

_SINGLE = {
    "integer": ["-9223372036854775808", "9007199254740993"],
    "float": ["2.0", "1.2345678901234567e-300"],
    "odd_float": ["0.0 / 0.0", "-1.0 / 0.0"],
    "boolean": ["true", "false"],
    "phone": ["'+4412345'", "'+4467890'"],
    "version": ["'1.10'", "'1.1'"],
    "digits": ["'123'", "'45'"],
    "truth_text": ["'true'", "'false'"],
    "date_text": ["'2024-01-31'", "'2024-02-01'"],
    "json_text": ["'[1,2]'", "'[\"a\"]'"],
    "spaced_json": ["'[1, 2]'", "'{\"x\": 1}'"],
    "placeholder": ["'NA'", "'null'"],
    "padded": ["' x '", "'\\t'"],
    "empty": ["''", "'x'"],
    "lines": ["'a\\r\\n\\n# b\\n'", "'say \"a,b\"'"],
    "slashes": ["'C:\\\\\\\\a\\\\'", "'\\\\\"'"],
    "accents": ["'e\\u0301'", "'\\u212b\\ufeff'"],
    "date": ["date('2024-02-29')", "date('0001-01-01')"],
    "far_date": ["date('+12345-01-01')", "date('-0044-03-15')"],
    "local_time": ["localtime('23:59:59.123456789')", "localtime('10:00')"],
    "time": ["time('10:00:00.000000001+05:30')", "time('10:00Z')"],
    "local_datetime": ["localdatetime('2024-01-31T10:00:00.123456789')", "localdatetime('1500-01-01T00:00')"],
    "datetime": ["datetime('2024-01-31T10:00:00.123456789-03:30')", "datetime('2024-01-31T10:00Z')"],
    # The second is in the hour that comes twice.
    "zoned": [
        "datetime('2024-01-31T10:00:00.123456789[Europe/Oslo]')",
        "datetime('2024-10-27T02:30+01:00[Europe/Oslo]')",
    ],
    "duration": ["duration('P1Y2M3DT4H5M6.000000007S')", "duration({months: -1, days: 2, seconds: -0.5})"],
    "flat": ["point({x: 1.5, y: -2})", "point({x: 1e-9, y: 0})"],
    "solid": ["point({x: 1, y: 2, z: 3})", "point({x: 0, y: 0, z: 0})"],
    "place": ["point({longitude: 12.9, latitude: 55.6})", "point({x: -1, y: 2, srid: 4326})"],
    "peak": ["point({longitude: 1, latitude: 2, height: 3})", "point({x: 1, y: 2, z: 0, srid: 4979})"],
}
VALUES = {
    **_SINGLE,
    **{f"{name}s": [f"[{first}, {second}]", f"[{second}]"] for name, (first, second) in _SINGLE.items()},
    "bytes": ["$bytes", "$bytes"],
    "empty_list": ["[]", "[]"],
    "mixed": ["1", "'one'"],
}


def create(query):
    """Two nodes and a relationship. `query` runs Cypher with parameters."""
    first, second = (", ".join(f"{name}: {pair[at]}" for name, pair in VALUES.items()) for at in (0, 1))
    query(
        f"CREATE (:A {{row: 'a', {first}}})-[:R {{row: 'r', {second}}}]->(:A:B {{row: 'b', {second}}})",
        bytes=b"\x00\x7f\xff",
    )


def stored(query):
    """Return each value by its owner's `row` and its name, as the server spells it and its type.

    The driver cannot hold every date. But only it tells bytes from a list. Multiplying widens a float of 32 bits.
    """
    rows = query("""
        CALL () { MATCH (x) RETURN x, labels(x) AS names UNION ALL MATCH ()-[x]->() RETURN x, [type(x)] AS names }
        WITH * WHERE x.row IS NOT NULL
        UNWIND [key IN keys(x) WHERE key <> '_graphinf_load'] AS key
        WITH x.row AS row, names, key, x[key] AS value
        RETURN row, names, key, CASE
            WHEN value IS :: LIST<INTEGER> THEN value
            WHEN value IS :: LIST<FLOAT> THEN [item IN value | 'FLOAT ' + toString(item * 1.0)]
            WHEN value IS :: LIST<ANY> THEN [item IN value | valueType(item) + ' ' + toString(item)]
            ELSE valueType(value) + ' ' + toString(value) END AS value
    """)
    return {(row["row"], *sorted(row["names"]), row["key"]): row["value"] for row in rows}
