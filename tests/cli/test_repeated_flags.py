import pytest
import typer

from graphinf.cli.app import build_app
from graphinf.cli.registry import StrictCommand


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        ("cypher ltr --label Movie --label Person", "--label"),
        ("load edges.csv --label=Movie --quiet --label=Person", "--label"),
        ("stats --label Person --key name --key born", "--key"),
        ("stats --label Person --label Movie --key Movie=title --key Movie=id", "--key Movie"),
        ("stats --label Person --type-weight KNOWS=2 --type-weight KNOWS=3", "--type-weight KNOWS"),
        ("seeds edges.csv -k 2 -k 3", "-k"),
        ("seeds edges.csv -k2 -k3 -k2", "-k"),
        ("spread edges.csv --from a --model ic --model sir", "--model"),
        ("stats edges.csv --directed --undirected", "--directed or --undirected"),
        ("stats --label User --query RETURN --param a=1 --param a=2", "--param a"),
    ],
)
def test_no_flag_silently_drops_a_value(cli, words, flag):
    done = cli(*words.split())
    assert (done.code, f"{flag} is given twice" in done.err) == (2, True)


def test_saying_the_same_twice_drops_nothing(cli, tmp_path):
    (tmp_path / "edges.csv").write_text("source,target\na,b\n")
    assert (
        cli("stats", tmp_path / "edges.csv", "--flow", "along", "--flow=along", "--quiet", "--quiet").code
        == 0
    )


def test_every_command_is_strict():
    commands = typer.main.get_command(build_app()).commands.values()
    leaves = [leaf for each in commands for leaf in getattr(each, "commands", {"": each}).values()]
    assert {type(leaf) for leaf in leaves} == {StrictCommand}
