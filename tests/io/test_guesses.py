"""The rule: what the file does not declare is a warning or a refusal, and the flag that it names settles it."""

import json
import re
from itertools import permutations, product

import pytest

import graphinf as gi
from tests.io.writers import spelt


@pytest.fixture
def warnings(caplog):
    def taken():
        said = [each.getMessage() for each in caplog.records if each.levelname == "WARNING"]
        caplog.clear()
        return " ".join(each for each in said if not each.startswith("Every arc runs one way"))

    return taken


def pairs(header, cell, of=(1, 2, 3)):
    return header + "".join(f"\n{u},{v},{cell(u, v)}" for u, v in permutations(of, 2))


def ends(source, target):
    return {"source_column": source, "target_column": target}


DECLARED = {
    "a column says which pairs are tied": (
        pairs("ego,alter,advice_tie", lambda u, v: int(v == u + 1)),
        "1>2 2>3",
    ),
    "in words, with a node left alone": (
        pairs("a,b,connected", lambda u, v: "Yes" if u + v == 3 else "No"),
        "1-2 3",
    ),
    "beside a weight": (
        pairs("from,to,tie,weight", lambda u, v: "1,5" if (u, v) == (1, 2) else "0,"),
        "1>2:5 3",
    ),
    "a flag on some ties is no tie column": ("from,to,paid\n1,2,0\n2,3,1\n3,4,1", "1>2 2>3 3>4"),
    "times beside numbered ends": ("person1,person2,start,end\nann,bob,1990,1995", "ann>bob"),
    "years called from and to": (
        "from,to,actor_a,actor_b\n1990,1995,ann,bob\n2001,,bob,cy",
        "ann>bob bob>cy",
    ),
    "ids that look like years": (
        "from,to,colour,note\n1990,1995,red,x\n1995,2001,blue,y",
        "1990>1995 1995>2001",
    ),
    "a prefix, target first": ("dstAccount,srcAccount\nbob,ann", "ann>bob"),
    "a suffix": ("amount,city_to,city_from\n1.5,Oslo,Rome", "Rome>Oslo"),
    "addresses before ports": ("srcport,dstport,srcaddr,dstaddr\n80,443,a,b", "a>b"),
    "dates with a prefix": (
        "start_date,end_date,mentor,student,weight\n2020-01-01,2021-01-01,ann,bob,1",
        "ann>bob:1",
    ),
    "ids that look like prefixed names": ("src_a,dst_a\nsrc_b,dst_b", "src_a>dst_a src_b>dst_b"),
    "ids that look like numbered names": ("user1,user2\nuser3,user4", "user1>user2 user3>user4"),
    "a relation between the ends": ("gene,interaction,partner\ntf1,binds,g1\ntf2,binds,g2", "tf1>g1 tf2>g2"),
    "two peers": ("user_id,friend_id\n1,2\n2,3", "1>2 2>3"),
    "two kinds whose ids differ": ("user,movie\nann,Up\nbob,Up", "ann>Up bob>Up"),
    "a column that only looks like a declared id": ("from,to,user:id\n1,2,7", "1>2"),
    "a tie that has not ended": ("person1,person2,start,end\na,b,Jan 1990,present\nb,c,1992,1989", "a>b b>c"),
    "a road from start to end": ("start,end,km,minutes\n1,2,5,7\n2,3,7,9\n1,3,9,12", "1>2 1>3 2>3"),
    "roles alone": ("to_acct_no,from_account\nbob,ann", "ann>bob"),
    "the letters of a formula": ("t,i,j\n1,5,6\n2,6,7", "5>6 6>7"),
    "a count beside names": ("author,coauthor,papers,weight\nann,bob,3,1", "ann>bob:1"),
    "two roles of one kind": ("employee_id,supervisor_id\n1,2\n2,3", "1>2 2>3"),
    "a comma in a name": ('from,to\n"Lee, Ann","Roy, Bo"', "Lee, Ann>Roy, Bo"),
    "counts that cannot be an edge": ("3\n2\n0 1\n1 2", "0>1 1>2"),
    "a remark called label": ("from,to,label\n1,2,hello\n2,3,goodbye", "1>2 2>3"),
}


@pytest.mark.parametrize(("text", "graph"), DECLARED.values(), ids=DECLARED)
def test_what_rests_on_names_is_read_without_a_warning(read, warnings, text, graph):
    assert spelt(read(text)) == graph
    assert warnings() == ""


PATH = [f"{node + 1} {node}" for node in range(30)]
WHOLE_PATH = " ".join(f"{node + 1}>{node}" for node in range(30))
STAR = [f"0 {node}" for node in range(1, 30)]
WHOLE_STAR = " ".join(f"0>{node}" for node in range(1, 30))
D3 = {"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}
LAYERS = '*Vertices 3\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "dislikes"\n2 3'
PROJECT = "*Network one\n*Vertices 2\n*Arcs\n1 2\n*Network two\n*Vertices 3\n*Edges\n2 3"
TYPED = "source,target,type\na,b,likes\nb,c,pays\nc,d,owes"
TWO_GRAPHS = "".join(f'graph [ label "{x}" node [ id 1 label "{x}" ] ]' for x in "ab")
NAMED_GRAPHS = {"graphs": [{"label": x, "edges": [{"source": x, "target": "z"}]} for x in "ab"]}
GEXF = '<gexf><graph><node id="a"/><node id="b"/><node id="c"/>{}</graph></gexf>'.format(
    '<edge source="a" target="b" kind="x"/><edge source="b" target="c" kind="y"/>'
)

# The text, what is read (None if it is refused), and then options that settle it, with what they read.
GUESSED = {
    "unnamed ends with a rival": ("pupil,tutor,school\n1,2,3\n2,4,3", "1>2 2>4", ends(1, 3), "1>3 2>3"),
    "a first column called id": ("id,friend,city\n1,2,7\n2,3,7", "2>7 3>7", ends(1, 2), "1>2 2>3"),
    "two pairs of named ends": ("src_ip,dst_ip,src_mac,dst_mac\na,b,x,y", "a>b", ends(3, 4), "x>y"),
    "times beside unnamed ends": ("who,whom,start,end\nann,bob,1,5", None, ends("who", "whom"), "ann>bob"),
    "a clock before the ends": ("20 11 12\n40 11 12\n60 11 13", None, ends(2, 3), "11>12 11>13"),
    "a clock before small ids": ("20 1 2\n40 1 2\n60 1 3", None, ends(2, 3), "1>2 1>3"),
    "a verb between the ends": ("tf1\tbinds\tg1\ntf2\tbinds\tg2", None, ends(1, 3), "tf1>g1 tf2>g2"),
    "a weight between the ends": ("a,0.5,b\nc,0.7,d", None, ends(1, 3), "a>b:0.5 c>d:0.7"),
    "first columns that share no node": ("1 7 2\n2 8 3", "1>7:2 2>8:3", ends(1, 3), "1>2:7 2>3:8"),
    "a word above numbers": ("x9,bob\n1,ann\n2,cy", "1>ann 2>cy", {"header": False}, "1>ann 2>cy x9>bob"),
    "counts shaped like an edge": ("\n".join(["30 29", *STAR]), WHOLE_STAR, {"header": False}, f"{WHOLE_STAR} 30>29"),
    "an edge shaped like counts": ("\n".join(PATH[::-1]), WHOLE_PATH, {"header": False}, WHOLE_PATH),
    "the same in another order": ("\n".join(PATH[-1:] + PATH[:-1]), WHOLE_PATH, {"header": False}, WHOLE_PATH),
    "a small square": ("0 1 1\n1 0 1\n1 1 0", "0-1 0-2 1-2", {"file_format": "matrix"}, None),
    "the same in JSON": ("[[0,1,1],[1,0,1],[1,1,0]]", "0-1 0-2 1-2", {"file_format": "matrix"}, None),
    "every pair, and a column of 0 and 1": (
        pairs("from,to,advice", lambda u, v: int(v == u + 1)), None, {"weight_column": "advice"}, "1>2:1 2>3:1",
    ),
    "every pair of two kinds, in words": (
        "person,event,attended" + "".join(f"\n{p},{e},{p == 'a'}" for p, e in product("ab", "xyz")),
        None, {"weight_column": "attended"}, "a>x:1 a>y:1 a>z:1 b",
    ),
    "two tie columns": (
        pairs("ego,alter,work_tie,play_tie", lambda u, v: f"{int(u == 1)},{int(u == 2)}"),
        None, {"weight_column": "play_tie"}, "2>1:1 2>3:1",
    ),
    "a stray cell in the tie column": (
        pairs("ego,alter,tie", lambda u, v: "?" if u + v == 3 else 0), None, {"unweighted": True}, "1-2 1-3 2-3",
    ),
    "two currencies after the ends": (
        "payer,payee,from_currency,to_currency\na,b,USD,EUR\nc,d,EUR,USD", "a>b c>d", ends(3, 4), "EUR-USD",
    ),
    "numbered ends before named ones": ("gene1,gene2,source,target\na,b,db,yes", "db>yes", ends(1, 2), "a>b"),
    "ports for ends": ("dst_port,src_port,weight\n80,9,1", "80>9:1", ends(2, 1), "9>80:1"),
    "a target first": ("target,regulator,weight\ng1,tf1,1", "g1>tf1:1", ends(2, 1), "tf1>g1:1"),
    "a survey of two classes": (
        pairs("ego,alter,advice", lambda u, v: int(u == 1)) + pairs("", lambda u, v: "", (4, 5, 6)),
        "1-2 1-3 2-3 4-5 4-6 5-6", {"weight_column": "advice"}, "1>2:1 1>3:1 4 5 6",
    ),
    "a tie in node-link data": (
        '{"nodes": ["a", "b"], "links": [{"source": "a", "target": "b", "tie": false}]}',
        "a>b", {"weight_column": "tie"}, "a b",
    ),
    "kinds in columns of their own": (
        "source,source_type,target,target_type\n1,user,1,movie", "1", {"two_mode": True}, "source:1-target:1",
    ),
    "a tuple in a cell": ("from,to\na,\"('b', 'c')\"", "a>('b', 'c')", {"list_separator": ","}, "a>b a>c"),
    "every pair, with no header": (pairs("", lambda u, v: u == 1), None, {"weight_column": 3}, "1>2:1 1>3:1"),
    "numbers between blanks": ("from,to\n1,2 3", "1>2 3", {"list_separator": "space"}, "1>2 1>3"),
    "samples for link prediction": ("from,to,label\n1,2,1\n3,4,0", "1>2 3>4", {"weight_column": "label"}, "1>2:1 3 4"),
    "two id spaces": (
        "user_id,movie_id\n1,1\n1,2\n2,1", "1-2", {"two_mode": True}, "movie:1-user:1 movie:1-user:2 movie:2-user:1",
    ),
    "one id space after all": ("user_id,movie_id\n1,2\n2,3", "1>2 2>3", {"two_mode": False}, "1>2 2>3"),
    "targets in a cell": ('from,to\nann,"t1;t2"', "ann>t1;t2", {"list_separator": ";"}, "ann>t1 ann>t2"),
    "as Python prints them": (
        "from,to\nann,\"['bo', 'c, y']\"\ndan,[]", "ann>['bo', 'c, y'] dan>[]",
        {"list_separator": ","}, "ann>bo ann>c, y dan",
    ),
    "no list after all": ("from,to\nann,a|b", "ann>a|b", {"list_separator": "none"}, "ann>a|b"),
    "extra fields": ("from\tto\ttag\n1\t2\t#a\n2\t3\t#a\t#b", "1>2 2>3", ends(1, 2), "1>2 2>3"),
    "ids with a needless fraction": ("a,b\n1,2.0", "1>2", {"trust_ids": True}, "1>2.0"),
    "ids that look alike": ("from,to\nbob,Bob", "bob>Bob", {"trust_ids": True}, "bob>Bob"),
    "long ids that were rounded": (f"{10**18} {2 * 10**18}", f"{10**18}>{2 * 10**18}", {"trust_ids": True}, None),
    "a placeholder for an end": ("ann,bo\nbo,NA\ndi,NA", "ann>bo bo>NA di>NA", {"drop_missing": True}, "ann>bo di"),
    "Namibia": ("ZA,NA\nNA,BW", "NA>BW ZA>NA", {"trust_ids": True}, None),
    "a placeholder without a weight": ("from,to,weight\n1,2,5\n3,NA,NA", None, {"drop_missing": True}, "1>2:5 3"),
    "an empty source": ("from,to\na,b\n,c", None, {"drop_missing": True}, "a>b c"),
    "a row with one name": ("1 2 7\n3\n2 5 2", "1>2:7 2>5:2 3", {"drop_missing": True}, None),
    "the same under a header": ("who,whom,n\na,b,1\nc\nb,d,2", "a>b b>d c", {"drop_missing": True}, None),
    "zeros that drop rows": ("ann bo 1\nbo cy 0", "ann>bo:1 cy", {"unweighted": True}, "ann>bo bo>cy"),
    "the same in lists": ('[["a","b",0],["b","c",1]]', "b>c:1 a", {"weight_column": "weight"}, None),
    "weights that only rise": ("1 2 1\n2 3 1\n3 4 2\n1 2 3", "1>2:4 2>3:1 3>4:2", {"weight_column": 3}, None),
    "amounts that look like times": ("from,to,value\na,b,2000", "a>b", {"weight_column": "value"}, "a>b:2000"),
    "positions that may be ids": (json.dumps(D3), "1>2", {"key": "index"}, "1>2"),
    "Pajek's relations": (LAYERS, "1>2 2>3", {"relation": "Dislikes"}, "2>3 1"),
    "the same by number": (LAYERS, "1>2 2>3", {"relation": 1}, "1>2 3"),
    "a column of types": (TYPED, "a>b b>c c>d", {"relation": ["likes", "owes"]}, "a>b c>d"),
    "types without a header": ("1,2,RT\n2,3,RT\n3,4,RE\n4,1,RE", "1>2 2>3 3>4 4>1", {"relation": "RE"}, "3>4 4>1"),
    "GEXF's kinds": (GEXF, "a-b b-c", {"relation": "y"}, "b-c a"),
    "Pajek's networks": (PROJECT, "1>2", {"network": "two"}, "2-3 1"),
    "GML's graphs": (TWO_GRAPHS, "a", {"network": 2}, "b"),
    "JGF's graphs": (json.dumps(NAMED_GRAPHS), "a>z", {"network": "b"}, "b>z"),
}  # fmt: skip


@pytest.mark.parametrize(("text", "guessed", "options", "settled"), GUESSED.values(), ids=GUESSED)
def test_a_guess_is_never_silent_and_its_flag_settles_it(read, warnings, text, guessed, options, settled):
    if guessed is None:
        with pytest.raises(gi.InputError) as refusal:
            read(text)
        said = str(refusal.value)
    else:
        assert spelt(read(text)) == guessed
        said = warnings()
    assert [name for name in options if f"{name}=" not in said] == []
    assert spelt(read(text, **options)) == (settled or guessed)
    assert warnings() == ""


def test_quiet_keeps_the_warning_and_its_flag_can_be_pasted(cli, tmp_path):
    (file := tmp_path / "edges.csv").write_text("from,to,type\na,b,works with\nb,c,works with\nc,d,pays")
    assert "relations 'works with' (2), 'pays' (1)" in cli("stats", file).err
    said = cli("stats", file, "--quiet").err
    assert re.fullmatch(r"Its 2 relations, .* as in --relation 'works with'; several may be named\.", said)
    for flag in ("--relation", "--type"):
        assert json.loads(cli("stats", file, flag, "pays", "--format", "json").out)["nodes"] == 2


def test_only_the_chosen_relation_needs_weights(read):
    text = "from,to,channel,weight\na,b,mail,2\nb,c,talk,"
    assert spelt(read(text, relation="mail", relation_column="channel")) == "a>b:2"


def test_ragged_rows_are_read_once_the_columns_are_named(read):
    text = "1\t2\tretweet\t1\t#a\n2\t3\treply\t0\t#a\t#b\n3\t4\treply\n"
    with pytest.raises(gi.InputError, match="fields"):
        read(text)
    assert spelt(read(text, **ends(1, 2))) == "1>2 2>3 3>4"


def test_a_placeholder_is_seen_behind_its_kind(read, warnings):
    read("user,movie\n1,1\n2,NA", two_mode=True)
    assert "In 1 row an end is 'movie:NA'" in warnings()


def test_any_table_may_be_two_mode(read):
    assert spelt(read("1 1\n1 2", two_mode=True)) == "c1-r1 c2-r1"
    assert spelt(read("1 0 1\n0 1 0", two_mode=True, file_format="matrix")) == "c0-r0 c1-r1 c2-r0"
    graph = read("who,what\nann,tea\nbob,tea", two_mode=True, header=True)
    assert graph.attributes["mode"].to_dict() == {"ann": 1, "bob": 1, "tea": 2}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TYPED, {"relation": "like"}, "no relation 'like'. Did you mean 'likes'"),
        ("1 2", {"relation": "likes"}, "names no relations"),
        (PROJECT, {"network": 3}, "no network '3'"),
        ("1 2", {"network": 2}, "network does not apply"),
        (PROJECT, {"two_mode": True}, "two_mode does not apply"),
        (PROJECT, {"drop_missing": True}, "drop_missing does not apply"),
        ("1 2", {"label": "User"}, "Only Neo4j's own files have labels"),
    ],
)
def test_a_flag_that_cannot_be_honoured_is_refused(read, text, options, message):
    with pytest.raises(gi.InputError, match=message):
        read(text, **options)
