import pytest

from harness import InputError
from harness.formats.instances.openflights import read_airports
from harness.suites.suite import read_suite
from tests.helpers import MULTIZENO3, ROOT, shared, write

BASE = {"name": "f", "cities": 3, "passengers": 3, "planes": 2, "costs": "i", "from_start": "i"}


def instances(family):
    return [case.instance for case in read_suite(write("suite.yaml", {"families": [family]})).cases]


def test_lists_multiply_out_under_readable_names():
    found = instances(
        BASE | {"cities": [2, 3], "objective": ["cost", "risk"], "from_start": "n + 1 - i"}
    )
    assert [one.name for one in found] == [
        "f-n2-t3-p2",
        "f-n2-t3-p2-risk",
        "f-n3-t3-p2",
        "f-n3-t3-p2-risk",
    ]
    assert (found[2].costs, found[2].durations[0]) == ((0, 1, 2, 3, 0), {1: 3, 2: 2, 3: 1})


def test_random_draws_never_change():
    first, second = instances(
        BASE | {"costs": {"random": [1, 99], "sort": "descending"}, "seed": [1, 2]}
    )
    assert (first.name, first.costs) == ("f-n3-t3-p2-s1", (0, 76, 48, 42, 0))
    assert second.costs != first.costs


def test_files_are_relative_to_the_suite():
    for name in "ba":
        write(f"my suites/cases/{name}.yaml", MULTIZENO3)
    suite = write("my suites/s.yaml", {"families": [{"name": "f", "files": ["cases/*.yaml"]}]})
    assert [case.instance.name for case in read_suite(suite).cases] == ["a", "b"]


@pytest.mark.parametrize(
    "formula",
    [
        "9**9**9",
        "__import__('os').getcwd()",
        "().__class__",
        "1/0",
        "log(0)",
        "x",
        "1-" * 400,
        "0 - i",
        "exp(9999)",
        "'a'*9",
        "[i for i in (1,)]",
    ],
)
def test_formulas_are_only_arithmetic(formula):
    with pytest.raises(InputError, match=r"suite\.yaml: line 1: costs: "):
        instances(BASE | {"costs": formula})


def test_too_many_instances():
    many = list(range(1, 200))
    with pytest.raises(InputError, match="limit of 10000 instances"):
        instances(BASE | {"cities": many, "passengers": many, "planes": many})


AIRPORTS = """\
1,"A, the start","x","y","AAA","KAAA",0,0,0
2,"B","x","y","BBB",\\N,0,1,0
3,"C","x","y",\\N,"KCCC",1,1,0
4,"D","x","y","DDD","KDDD",0,3,0
5,"E","x","y","EEE","KEEE",\\N,\\N,0
"""
ROUTES = "".join(
    f"X,1,{a},\\N,{b},\\N,,0,737\n"
    for a, b in map(
        str.split, ["AAA BBB", "BBB AAA", "BBB DDD", "DDD BBB", "AAA KCCC", "KCCC BBB", "AAA ZZZ"]
    )
)


def airports(**keys):
    write("airports.dat", AIRPORTS), write("routes.dat", ROUTES)
    source = {"airports": "airports.dat", "routes": "routes.dat", "start": "aaa", "goal": "KDDD"}
    return instances({"name": "air", "passengers": 2, "planes": 1, "openflights": source | keys})[0]


def test_airports_with_missing_fields_one_way_routes_and_unknown_codes():
    instance = airports(busiest=4)
    assert instance.cities == ("AAA", "BBB", "DDD")
    assert instance.flights == ((0, 1, 111), (1, 2, 222))  # a degree at the equator is 111.2 km
    assert instance.costs[1] == round(2e7 / (3 * 111.19493))
    assert len(airports(busiest=4, one_way="keep").cities) == 4
    assert len(airports(busiest=4, one_way="keep", longest_path=3).cities) == 3
    assert airports(include=["BBB"], unit="mi", costs={"BBB": 7}).costs[1] == 7
    with pytest.raises(InputError, match="no airport 'ZZZ'"):
        airports(include=["ZZZ"])
    with pytest.raises(InputError, match=r"line 4: .* is not a latitude and a longitude"):
        read_airports(write("airports.dat", AIRPORTS.replace(",0,3,", ",0,(3),")))


@pytest.mark.parametrize(
    "path", sorted((ROOT / "suites/instances").glob("atl-pek-*")), ids=lambda path: path.name
)
def test_shipped_airport_instances_come_from_their_stated_recipe(path):
    files = ", ".join(
        f"{kind}: '{shared(f'openflights/{kind}.dat')}'" for kind in ("airports", "routes")
    )
    recipe = path.read_text().splitlines()[2].removeprefix("# ").replace("{", f"{{{files}, ")
    suite = write(
        "s.yaml",
        f"families: [{{name: a, passengers: 6, planes: 2, {recipe}}}, "
        f"{{name: b, files: '{path}'}}]",
    )
    built, stored = read_suite(suite).cases
    assert built.instance == stored.instance
