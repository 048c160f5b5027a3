"""One small property graph, as each of Neo4j's tools would write it."""

import json

PEOPLE = {0: {"name": "Ann", "born": 1950}, 1: {"name": "Bo", "born": 1970}, 2: {"name": "Cy"}}
FILMS = {3: {"title": "Duet"}, 4: {"title": "Trio"}}
NODES = {id: (["Person"], has) for id, has in PEOPLE.items()} | {
    id: (["Movie"], has) for id, has in FILMS.items()
}
TIES = [
    *((actor, "ACTED_IN", film, {}) for actor, film in [(0, 3), (1, 3), (0, 4), (1, 4), (2, 4)]),
    (2, "FOLLOWS", 0, {"weight": 2.5}),
]


def apoc_records(nodes=NODES, ties=TIES):
    return [
        *(
            {"type": "node", "id": str(id), "labels": labels, "properties": has}
            for id, (labels, has) in nodes.items()
        ),
        *(
            {"type": "relationship", "id": str(at), "label": kind, "properties": has}
            | {"start": {"id": str(start)}, "end": {"id": str(end)}}
            for at, (start, kind, end, has) in enumerate(ties)
        ),
    ]


def json_lines(records):
    return "\n".join(map(json.dumps, records))


def _browser():
    def node(id):
        return {"identity": id, "labels": NODES[id][0], "properties": NODES[id][1]}

    return [
        {
            "a": node(u),
            "r": {"identity": at, "start": u, "end": v, "type": kind, "properties": has},
            "b": node(v),
        }
        for at, (u, kind, v, has) in enumerate(TIES)
    ]


def _csv(header):
    nodes = [f'{id},:{labels[0]},{has.get("born", "")},{has.get("name", "")},{has.get("title", "")},,,,'
             for id, (labels, has) in NODES.items()]  # fmt: skip
    return "\n".join(
        [header, *nodes, *(f",,,,,{u},{v},{kind},{has.get('weight', '')}" for u, kind, v, has in TIES)]
    )


_RECORDS = apoc_records()
EXPORTS = {
    "APOC's JSON lines": json_lines(_RECORDS),
    "APOC's array": json.dumps(_RECORDS),
    "APOC's document": json.dumps({"nodes": _RECORDS[:5], "rels": _RECORDS[5:]}),
    "APOC's ids as keys": json.dumps(
        {
            "nodes": {each["id"]: each for each in _RECORDS[:5]},
            "rels": {each["id"]: each for each in _RECORDS[5:]},
        }
    ),
    "APOC's CSV": _csv('"_id","_labels","born","name","title","_start","_end","_type","weight"'),
    "APOC's typed CSV": _csv(
        "_id:id,_labels:label,born:long,name,title,_start:id,_end:id,_type:label,weight:double"
    ),
    "Browser's records": json.dumps(_browser()),
}
ADMIN_FILES = {
    "people.csv": "pid:ID(Person),name,born:int,:IGNORE\n1,Ann,1950,x\n2,Bo,1970,x\n3,Cy,,x",
    "films_header.csv": ":ID(Film),title:string,:LABEL",
    "films-part1.csv": "1,Duet,Movie",
    "films-part2.csv": "2,Trio,Movie",
    "roles.csv": ":START_ID(Person),:END_ID(Film),:TYPE\n"
    + "\n".join(f"{u + 1},{v - 2},ACTED_IN" for u, _, v, _ in TIES[:5]),
    "FOLLOWS.csv": ":START_ID(Person)|weight:float|:END_ID(Person)\n3|2.5|1",
}


def write_files(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text.encode())
    return folder
