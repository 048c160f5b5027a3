"""Neo4j's CSV: a file for neo4j-admin's importer, or APOC's export."""

from graphinf.io.file_format import FORMATS, PATTERN_OPTIONS
from graphinf.io.neo4j import admin, apoc_csv
from graphinf.io.neo4j.assembling import Batches, PropertyFile
from graphinf.io.options import FileOptions


@FORMATS.register(
    "neo4j",
    recognises=lambda head: admin.is_admin(head) or apoc_csv.is_apoc_csv(head),
    takes=PATTERN_OPTIONS,
    yields_to_columns=True,
    memory={b"\n": 80},
)
def read(text: bytes, options: FileOptions) -> PropertyFile:
    batches = Batches()
    if apoc_csv.is_apoc_csv(text):
        apoc_csv.add_csv(batches, text, options)
    else:
        admin.add_table(batches, text, options)
    return batches.assemble()
