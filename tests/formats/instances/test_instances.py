from fractions import Fraction
from pathlib import Path

import pytest

from harness import InputError, load_instance
from harness.support.numbers import parse_bytes, parse_seconds
from tests.helpers import write

CLIQUE = "passengers: 3\nplanes: 2\ncosts: [30, 20]\nfrom_start: [2, 4]\n"
GRAPH = """\
passengers: 3
planes: 2
start: NO
goal: 007
costs: {Zürich: 1e3}
flights: [[NO, Zürich, 0.1], [Zürich, 007, 2]]
"""
BOMB = "a: &a [1,1,1,1,1,1,1,1,1,1]\n" + "".join(
    f"{b}: &{b} [{', '.join(['*' + a] * 10)}]\n"
    for a, b in zip("abcdefgh", "bcdefghi", strict=True)
)


def test_yaml_guesses_nothing():
    instance = load_instance(write("g.yaml", GRAPH))
    assert instance.cities == ("NO", "Zürich", "007")
    assert (instance.costs[1], instance.flights[0][2]) == (1000, Fraction(1, 10))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "  \n\n"])
def test_encodings_and_line_ends(encoding, newline):
    Path("saved.yaml").write_bytes(
        GRAPH.replace("planes", "Planes").replace("\n", newline).encode(encoding)
    )
    assert load_instance("saved.yaml") == load_instance(write("g.yaml", GRAPH))


def test_both_forms_and_a_dictionary_agree():
    instance = load_instance(write("c.yaml", CLIQUE))
    assert load_instance(instance.as_document()) == instance
    assert load_instance(write("data.txt", "2 4\n30 20\n"), passengers=3, planes=2) == instance


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLIQUE.replace("planes", "plains"), "line 2: plains: unknown key; did you mean 'planes'"),
        (CLIQUE + "planes: 3\n", "line 5: planes: this key is repeated"),
        (CLIQUE.replace("30", "-30"), "line 3: costs: '-30' is negative"),
        (CLIQUE.replace("30", ".nan"), "is NaN"),
        (CLIQUE.replace("30", ".inf"), "is infinite"),
        (CLIQUE.replace("30", "1e99"), "larger than the limit"),
        (CLIQUE.replace("30", "1e999999999"), "exponent"),
        (CLIQUE.replace("30", "0." + "1" * 30), "decimals"),
        (CLIQUE.replace("30, ", ""), "has 2 values, but there are 1"),
        (CLIQUE.replace("3\n", "2.5\n"), "not a whole number"),
        (CLIQUE.replace("3\n", "1000000\n"), "above the limit"),
        (CLIQUE.replace("planes: 2", "planes: 0"), "at least 1"),
        (CLIQUE + "between: [[1, 3, 1]]\n", "no central city 3"),
        (CLIQUE + "start: a\n", "cannot be mixed"),
        (CLIQUE + "format: 2\n", "later release"),
        (GRAPH.replace(", [Zürich, 007, 2]", ""), "cannot be reached"),
        (GRAPH.replace("007, 2", "007, 2], [007, Zürich, 3"), "two durations"),
        ("passengers: !!python/object/apply:os.getcwd []", "tag"),
        ("a: " + "[" * 40 + "]" * 40, "nested deeper than the limit of 32"),
        ("a: " + "[" * 50_000, "nest"),
        (BOMB, "aliases included"),
        ("passengers: [", "not valid YAML"),
        ("", "empty"),
        ("\n" * 2_000_000 + CLIQUE, "limit of 1000000 lines"),
        ("ab\0" * 10, "binary"),
        ("2 4\n30 20\n", "give -t and -p"),
    ],
    ids=lambda value: value[:20].encode().hex(),
)
def test_bad_input_gets_one_line_that_names_the_file_and_the_cause(cli, text, message):
    result = cli("solve", write("bad.yaml", text), code=2)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert "bad.yaml" in result.err and message in result.err


def test_a_file_past_the_size_limit():
    with open("large.yaml", "wb") as file:
        file.truncate(10**10)
    with pytest.raises(InputError, match="larger than the limit of 16 MB"):
        load_instance("large.yaml")


def test_times_and_sizes_take_units():
    assert [parse_seconds(text) for text in ("30m", "30:00", "1800", "0.5 H", "29m60s")] == [
        1800
    ] * 5
    assert parse_bytes("8GB") == parse_bytes("8192 mb") == 2**33
    for parser, text in (parse_seconds, "0"), (parse_seconds, "5 weeks"), (parse_bytes, "2048"):
        with pytest.raises(InputError):
            parser(text)
