"""What each network format can declare."""

import io
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from tests.io.writers import spelt


def graphml(body, keys="", default="directed"):
    graph = f'<graph edgedefault="{default}">\n{body}</graph>'
    return f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}\n{graph}</graphml>'


def gexf(body, graph=""):
    return f'<?xml version="1.0"?><gexf xmlns="http://gexf.net/1.3"><graph {graph}>{body}</graph></gexf>'


ABC = '<node id="a"/><node id="b"/><node id="c"/>'
AB = '<edge source="a" target="b"/>'
GML_NODES = "node [ id 0 ] node [ id 1 ]"

NAMED = '<node id="n0"><data key="v">{}</data></node><node id="n1"><data key="v">{}</data></node>'
NAMED += '<edge source="n0" target="n1"/>'
FROM_TO = {"nodes": [{"id": 1}, {"id": 2}], "edges": [{"from": 1, "to": 2}]}

READ = {
    "Pajek below a title": ("Who likes whom, 2024\n\n*Vertices 2\n*Arcs\n1 2", "1>2"),
    "Pajek, escaped quotes": ('*Vertices 2\n1 "A \\"b\\" c"\n2 "d\\"\n*Arcs\n1 2', 'A "b" c>d\\'),
    "GraphML, a hexadecimal weight": (
        graphml(
            ABC + '<edge source="a" target="b"><data key="w">0x1.8p+1</data></edge>',
            '<key id="w" attr.name="weight" attr.type="double"/>',
        ),
        "a>b:3 c",
    ),
    **{
        f"GraphML, whole names as {kind}": (
            graphml(NAMED.format(1347793, 2**62 + 1), f'<key id="v" attr.name="name" attr.type="{kind}"/>'),
            f"1347793>{2**62 + 1}",
        )
        for kind in ("double", "long")
    },
    "JSON, a direction beside options": ({"directed": False, "options": {"physics": True}, **FROM_TO}, "1-2"),
    "JSON, a direction among the graph's data": ({"graph": {"directed": False}, **FROM_TO}, "1-2"),
    "JSON, a direction as a type": ({"type": "undirected", **FROM_TO}, "1-2"),
    "JSON, a direction above graphs": ({"directed": False, "graphs": [FROM_TO]}, "1-2"),
    "JSON, a direction beside columns": ({"directed": False, "from": [1], "to": [2]}, "1-2"),
    "JSON, a direction beside a matrix": (
        {"directed": True, "edges": [[0, 1, 0], [1, 0, 0], [0, 0, 0]]},
        "0>1 1>0 2",
    ),
    "Pajek without vertex lines": ("*Vertices 3\n*Edges\n1 2", "1-2 3"),
    "Pajek, mixed": (
        '% c\n*Network x\n*vertices 3\n1 "A b"\n*Arcs\n1 2 2 c Red\n*Edges\n2 3 c Red',
        "2>3:1 3>2:1 A b>2:2",
    ),
    "Pajek lists": ("*Vertices 3\n*Arcslist\n1 2 3\n*Edges", "1>2 1>3"),
    "Pajek matrix": ("*Vertices 2\n*Matrix\n0 2\n2 0", "1-2:2"),
    "Pajek two-mode matrix": ("*Vertices 3 1\n*Matrix\n0 1", "1-3 2"),
    "Pajek, one label twice": ('*Vertices 2\n1 "x"\n2 "x"\n*Edges\n1 2', "1-2"),
    "GML, repeated edge": (f"graph [ directed 1 {GML_NODES} {'edge [ source 0 target 1 ] ' * 2}]", "0>1"),
    "GML labels": (
        '# c\nCreator "x" graph [ node [ id 0 label "Zo&#235; [1]" graphics [ x 1 ] ] node [ id 1 label "R&D é" ]'
        " edge [ source 0 target 1 value 2.5 ] ]",
        "R&D é-Zoë [1]:2.5",
    ),
    "GraphML, mixed": (graphml(ABC + AB + '<edge source="b" target="c" directed="false"/>'), "a>b b>c c>b"),
    "GraphML default weight": (
        graphml(
            ABC + AB,
            '<key id="w" for="edge" attr.name="Weight" attr.type="double"><default>3</default></key>',
        ),
        "a>b:3 c",
    ),
    "GraphML, nested": (
        graphml('<node id="a"><graph edgedefault="undirected"><node id="b"/></graph></node>' + AB),
        "a>b",
    ),
    "GraphML from igraph": (
        graphml(
            '<node id="n0"><data key="v">ann</data></node><node id="n1"><data key="v">bob</data></node>'
            '<edge source="n0" target="n1"/>',
            '<key id="v" for="node" attr.name="name"/>',
        ),
        "ann>bob",
    ),
    "XML in a declared encoding": (
        ('<?xml version="1.0" encoding="koi8-r"?>' + graphml('<node id="Аня"/>')).encode("koi8-r"),
        "Аня",
    ),
    "GEXF is undirected by default": (gexf(f"<nodes>{ABC}</nodes><edges>{AB}</edges>"), "a-b c"),
    "GEXF, mutual": (
        gexf(
            ABC + AB + '<edge source="b" target="c" type="mutual" weight="2"/>', 'defaultedgetype="directed"'
        ),
        "a>b:1 b>c:2 c>b:2",
    ),
    "Matrix Market pattern": ("%%MatrixMarket matrix coordinate pattern symmetric\n% c\n3 3 1\n2 1", "1-2 3"),
    "Matrix Market, two-mode": (
        "%%MatrixMarket matrix coordinate integer general\n1 2 1\n1 1 4",
        "c1-r1:4 c2",
    ),
    "D3 by position": (
        {"nodes": [{"name": "x"}, {"name": "y"}], "links": [{"source": 1, "target": 0, "value": 2}]},
        "y>x:2",
    ),
    "Graphology": (
        {
            "options": {"type": "undirected"},
            "nodes": [{"key": "x"}, {"key": "y"}],
            "edges": [{"source": "x", "target": "y", "attributes": {"weight": 2}}],
        },
        "x-y:2",
    ),
    "JGF": (
        {
            "graph": {
                "directed": False,
                "nodes": {"x": {}, "y": {}},
                "edges": [{"source": "x", "target": "y"}],
            }
        },
        "x-y",
    ),
    "JSON pairs": ([[1, 2, 3], [2, 3, {"weight": 4}]], "1>2:3 2>3:4"),
    "JSON lines": ('{"from": "a", "to": "b"}\n{"from": "b", "to": "c"}\n', "a>b b>c"),
    "JSON edges under graph": ({"graph": [{"from": "a", "to": "b"}, {"from": "b", "to": "c"}]}, "a>b b>c"),
    "JSON matrix": ([[0, 1, 1], [1, 0, 0], [1, 0, 0]], "0-1 0-2"),
    "JSON triples that are square": ([[1, 2, 3], [2, 3, 4], [3, 1, 5]], "1>2:3 2>3:4 3>1:5"),
    "JSON rows under a header": ([["to", "from"], ["a", "b"]], "b>a"),
    "half a character in a name": ({"nodes": [{"id": "a", "\ud800": 1}], "links": []}, "a"),
    "JSON columns": ({"from": ["a", "b"], "to": ["b", "c"]}, "a>b b>c"),
    "pandas' JSON": ({"source": {"0": "a", "1": "b"}, "target": {"0": "b", "1": "c"}}, "a>b b>c"),
    "pandas' split JSON": ({"columns": ["target", "source"], "index": [0], "data": [["a", "b"]]}, "b>a"),
    "JSON lists of targets": (
        [{"source": "a", "target": ["b", "c"]}, {"source": "d", "target": []}],
        "a>b a>c d",
    ),
    "JSON ties": (
        [{"from": u, "to": v, "tie": (u, v) == (1, 2)} for u in (1, 2, 3) for v in (1, 2, 3) if u != v],
        "1>2 3",
    ),
    "Cytoscape.js": (
        [
            {"data": {"id": "a"}},
            {"data": {"id": "b"}},
            {"data": {"id": "c"}},
            {"data": {"source": "a", "target": "b"}},
        ],
        "a>b c",
    ),
    "JGF's list": (
        {
            "graphs": [
                {
                    "directed": False,
                    "nodes": [{"id": "x"}, {"id": "y"}],
                    "edges": [{"source": "x", "target": "y"}],
                }
            ]
        },
        "x-y",
    ),
    "D3 by position beside ids": (
        {"nodes": [{"id": "x"}, {"id": "y"}], "links": [{"source": 1, "target": 0}]},
        "y>x",
    ),
    "Pajek that opens with a partition": (
        "*Partition p\n*Vertices 2\n1\n2\n*Network one\n*Vertices 2\n*Arcs\n1 2",
        "1>2",
    ),
    "Pajek with times": ('*Vertices 2\n1 "a [1]" [1-*]\n2 b [2, 4-5]\n*Arcs\n1 2 [1-2]', "a [1]>b"),
    "Pajek with a relation on the line": ("*Vertices 2\n*Arcs\n1: 1 2 3", "1>2:3"),
    "SIF by its codes": ("tf1\tpd\tg1\ntf2\tpd\tg2\tg 3\nalone\n", "tf1>g1 tf2>g 3 tf2>g2 alone"),
    "SIF between blanks": ("tf1 pd g1\ntf2 pd g2", "tf1>g1 tf2>g2"),
    "GEXF with static and dynamic weights": (
        gexf(
            '<attributes class="edge"><attribute id="weight" title="Poids" type="float"/></attributes>'
            f'{ABC}<edge source="a" target="b" weight="7"/>'
            '<edge source="b" target="c"><attvalues><attvalue for="weight" value="2" start="1"/></attvalues></edge>'
        ),
        "a-b:7 b-c:2",
    ),
    "GraphML from yEd": (
        graphml(
            '<node id="n0"><data key="d"><y:ShapeNode xmlns:y="y"><y:NodeLabel>ann<y:LabelModel/></y:NodeLabel>'
            "</y:ShapeNode></data></node>"
        ),
        "ann",
    ),
    "GML with comments and lists in a record": (
        f"graph [ {GML_NODES} edge [ source 0 # from\n graphics [ a [ b 1 ] target 0 ] target 1 ] ]",
        "0-1",
    ),
}

REFUSED = [
    ("1 2\n*Vertices 2\n*Edges", "line 1: expected .Vertices"),
    ("*Vertices 2\n*Edges\n1 3", "line 3: '3' is not a vertex"),
    ("*Vertices 2\n*Edges\n1 2 -1", "line 3: The edge 1 → 2 has weight -1"),
    ("*Vertices 2\n*Matrix\n0 1", "2 cells, not 2 by 2"),
    ("*Vertices 2\n*Events\nTI 1", "line 2: time events"),
    ("*Partition p\n*Vertices 1\n1", "must declare a network"),
    (f"graph [ {GML_NODES}\nedge [ source 0 target 2 ] ]", "line 2: an edge names the node '2'"),
    (f"graph [ {GML_NODES}\nnode [ id 1 ] ]", "line 2: the node '1' is declared twice"),
    (f"graph [ {GML_NODES}", "cut short"),
    (
        graphml(ABC + '\n<edge source="a" target="b"><data key="weight">x</data></edge>'),
        "line 4: .*weight 'x'",
    ),
    (graphml("<hyperedge/>"), "hyperedge"),
    ("<graphml></graphml>", "one graph"),
    (graphml(ABC)[:-5], "line 3: the XML is damaged"),
    ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1", "declares 2 entries, but has 1"),
    ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 3 1", "line 3: expected an index from 1 to 2"),
    ("%%MatrixMarket matrix coordinate complex general\n2 2 0", "no network"),
    ('{"a": 1}', 'no "links" or "edges"'),
    ('{"links": [{"a": 1, "b": 2}]}', "source_column="),
    ('{"ann": ["bob"], "bob": []}', 'no "links" or "edges", but .ann., .bob.'),
    ('{"graph": [{"name": "a"}, {"name": "b"}]}', "no 'source'"),
    ('{"graph": {"nodes": {"a": {}}, "hyperedges": [{"nodes": ["a"]}]}}', "hyperedge"),
    ('{"nodes": ["a", "b"], "adjacency": [[0, 1], [1, 0]]}', "list of neighbours"),
    ('[["a", "knows", "b"]]', "source_column="),
    ('{"nodes": ["a", "b", "c"], "links": [[0, 1, 1], [1, 0, 0], [1, 0, 0]]}', "a matrix beside"),
    ("{'links': []}", "json.dump"),
]


@pytest.mark.parametrize(("content", "graph"), READ.values(), ids=READ)
def test_a_format_is_told_by_content_and_honoured(read, content, graph):
    assert spelt(read(content if isinstance(content, str | bytes) else json.dumps(content), "x.txt")) == graph


@pytest.mark.parametrize(("text", "message"), REFUSED)
def test_a_fault_is_named(read, text, message):
    with pytest.raises(gi.InputError, match=message):
        read(text)


def test_pajek_without_vertex_lines_ranks_its_isolated_node(read):
    assert gi.ltr(read(READ["Pajek without vertex lines"][0])).tolist() == pytest.approx(
        [2 / 3, 2 / 3, 1 / 3]
    )


@pytest.mark.parametrize(("layout", "body"), [("coordinate", "2 2 1\n2 1 3"), ("array", "2 2\n0\n3\n0")])
def test_a_symmetric_matrix_read_as_directed_has_both_triangles(read, layout, body):
    text = f"%%MatrixMarket matrix {layout} real symmetric\n{body}"
    assert spelt(read(text, directed=True)) == "1>2:3 2>1:3"


def test_a_repeated_gml_edge_is_noted(read, notes):
    read(READ["GML, repeated edge"][0])
    assert "merged 1 repeated edge" in notes()


def test_a_damaged_file_does_not_pass_for_an_edge_list(read):
    with pytest.raises(gi.InputError, match="one `graph"):
        read('Creator "me"\nVersion 1', "cut.gml")


def test_node_attributes_keep_their_types(read):
    keys = (
        '<key id="t" for="node" attr.name="threshold" attr.type="double"><default>1.5</default></key>'
        '<key id="r" for="node" attr.name="rank" attr.type="long"/><key id="z" attr.name="zip"/>'
    )
    data = '<data key="t">2</data><data key="r">7</data><data key="z">007</data>'
    attributes = read(graphml(f'<node id="a">{data}</node><node id="b"/>', keys)).attributes
    assert attributes["threshold"].tolist() == [2, 1.5]
    assert (str(attributes["rank"].dtype), attributes["zip"]["a"]) == ("Int64", "007")


def test_pajek_partitions_and_modes_are_attributes(read):
    graph = read("*Vertices 3 1\n*Edges\n1 2\n*Partition club\n*Vertices 3\n4\n5\n6")
    assert graph.attributes.to_dict("list") == {"club": [4, 5, 6], "mode": [1, 2, 2]}


def test_another_edge_attribute_is_a_weight_only_on_request(read, notes):
    text = f"graph [ {GML_NODES} edge [ source 0 target 1 calls 4 ] ]"
    assert spelt(read(text)) == "0-1"
    assert "ignored the edges' 'calls'" in notes()
    assert spelt(read(text, weight_column="calls", directed=True)) == "0>1:4"


def test_sif_is_told_by_its_name_whatever_its_relations(read):
    assert spelt(read("egf 1 ras\nras -1 akt", "model.sif")) == "egf>ras ras>akt"
    with pytest.raises(gi.InputError, match="line 2: SIF has a node, a relation and a target"):
        read("a binds b\nb c", "model.sif")


def test_an_attribute_that_looks_like_ids_stays_an_attribute(read):
    graph = read("graph [ node [ id 1 boss_id 2 ] node [ id 2 boss_id 1 ] edge [ source 1 target 2 ] ]")
    assert graph.attributes["boss_id"].to_dict() == {1: 2, 2: 1}
    assert gi.Graph.from_networkx(graph.to_networkx()).attributes["boss_id"].to_dict() == {1: 2, 2: 1}


EDGE_FORMS = [
    '<edge id="e{at}" source="{u}" target="{v}">\n <data key="w">{at}.5</data><data key="type">x</data>\n'
    "{more}</edge>\n",
    '<edge source="{u}" target="{v}" directed="false">{more}</edge>',
    '<edge source="{u}" target="{v}">{more}<data key="w">2&#48;</data></edge>\n',
    '<!-- <edge source="{u}" target="{v}" directed="false"/> -->',
]


@given(
    st.lists(st.sampled_from(EDGE_FORMS), min_size=1, max_size=12),
    st.sampled_from(["<desc>words</desc>", '<data key="w"><drawing><data key="w">9</data></drawing></data>']),
    st.booleans(),
)
def test_graphml_edges_with_other_children_read_as_plain_ones_do(forms, child, faulty):
    ends = [("abc"[at % 3], "abc"[at % 2]) for at in range(len(forms))]
    ends[len(ends) // 2] = "z" if faulty else "c", "a"

    def outcome(more):
        edges = "".join(
            form.format(at=at, u=u, v=v, more=more)
            for at, (form, (u, v)) in enumerate(zip(forms, ends, strict=True))
        )
        text = graphml(ABC + edges, '<key id="w" attr.name="weight" attr.type="double"/>')
        try:
            return spelt(gi.read(io.StringIO(text)))
        except gi.InputError as error:
            return str(error)

    assert outcome(child) == outcome("")
