import random
import subprocess
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import harness
from harness.formats.instances.zenosolver import Generator
from harness.problem.instance import START, clique
from harness.suites.shipped import shipped
from harness.suites.suite import read_suite
from harness.support.numbers import to_json
from tests.benchmarks.measuring import Figure, measured, seconds
from tests.helpers import MULTIZENO3, REFERENCE, ROOT, run_command, write
from tests.random_instances import random_graph


def linear(cities, passengers, planes, scale=1):
    rising = [scale * i for i in range(1, cities + 1)]
    return clique(passengers, planes, rising[::-1], rising)


def proving(source, repeats=1, jobs=None):
    instance = source if isinstance(source, harness.Instance) else harness.load_instance(source)

    def prove():
        assert harness.solve(instance, jobs=jobs).proved

    return seconds(prove, repeats)


def graph(seed, density):
    return random_graph(random.Random(seed), 8, 100, density=density) | {
        "passengers": 6,
        "planes": 2,
    }


def symmetric():
    proving(MULTIZENO3)  # imports
    for size, target in ((10, 10, 2), 10), ((50, 30, 5), 50), ((100, 60, 10), 250):
        name = "linear n={} t={} p={}".format(*size)
        yield Figure(name, 1000 * proving(linear(*size), 5), "ms", target)
        yield Figure(
            f"{name}, numbers times a million",
            1000 * proving(linear(*size, 10**6), 5),
            "ms",
            target,
        )
    use = measured("solve", "-n", 200, "-t", 600, "-p", 20)
    yield Figure("linear n=200 t=600 p=20, whole process", use.seconds, "s", 30)
    yield Figure("  its memory", use.megabytes, "MB", 2048)
    small = write("small.yaml", MULTIZENO3)
    yield Figure(
        "multizeno solve on a small file", seconds(lambda: measured("solve", small), 5), "s", 0.6
    )


def general():
    yield Figure(
        "slowest reference case",
        max(proving(case["instance"]) for case in REFERENCE.values()),
        "s",
        5,
    )
    yield Figure(
        "slowest shapes instance",
        max(proving(case.instance) for case in read_suite("shapes").cases),
        "s",
        10,
    )
    times = [proving(graph(seed, density)) for seed in range(10) for density in (0.45, 1)]
    yield Figure("slowest of 20 random graphs, n=8 t=6 p=2", max(times), "s", 60)
    airports = harness.load_instance(ROOT / "suites/instances/atl-pek-eleven.yaml")
    to_hubs = tuple(
        flight for flight in airports.flights if {START, airports.goal} & set(flight[:2])
    )
    times = [proving(replace(airports, flights=to_hubs, planes=planes)) for planes in range(2, 6)]
    yield Figure("ATL-PEK, 11 stops, no central flights, slowest of p=2..5", max(times), "s", 30)
    yield Figure("ATL-PEK, 11 stops, with central flights, p=2", proving(airports), "s", 600)
    yield Figure(
        "ATL-PEK, 50 airports, p=2", proving(ROOT / "suites/instances/atl-pek-fifty.yaml"), "s"
    )


def many_planes(seed):
    draw = random.Random(seed)
    planes = draw.randint(3, 6)
    document = random_graph(
        draw, draw.randint(3, 5), draw.choice([6, 19]), density=draw.uniform(0.2, 0.9)
    )
    return document | {"planes": planes, "passengers": draw.randint(planes + 1, 9)}


def drawn(draw, cities, most, falling=False):
    return sorted((draw.randint(1, most) for _ in range(cities)), reverse=falling)


def hard():
    times = [proving(many_planes(seed)) for seed in range(100)]
    yield Figure("slowest of 100 random graphs, n<=5 t<=9 p<=6", max(times), "s", 30)
    for name, planes in product(["eleven", "fifty"], [4, 5]):
        airports = harness.load_instance(
            ROOT / f"suites/instances/atl-pek-{name}.yaml", planes=planes
        )
        yield Figure(f"atl-pek-{name}, p={planes}", proving(airports), "s", 180)
    roots = clique(60, 20, *Generator(2, 2, factor=100).columns(50))
    yield Figure("-n 50 -t 60 -p 20 -C 2 -D 2 -r 100", proving(roots), "s", 30)
    for name, (cities, passengers, planes) in (
        ("asymmetric", (12, 18, 4)),
        ("central flights", (8, 12, 3)),
    ):
        times = []
        for draw in map(random.Random, range(3)):
            columns = (
                drawn(draw, cities, 99, True),
                drawn(draw, cities, 40),
                drawn(draw, cities, 40),
            )
            pairs = combinations(range(1, cities + 1), 2) if name != "asymmetric" else ()
            times.append(
                proving(
                    clique(
                        passengers,
                        planes,
                        *columns,
                        [(*pair, draw.randint(1, 20)) for pair in pairs],
                    )
                )
            )
        yield Figure(
            f"slowest of 3, {name}, n={cities} t={passengers} p={planes}", max(times), "s", 120
        )


def memory():
    for passengers in 1000, 2000, 4000, 5000:
        document = {
            "passengers": passengers,
            "planes": 2,
            "costs": [3, 2, 1],
            "from_start": [1, 2, 3],
        }
        use = measured("solve", write("many.yaml", document))
        yield Figure(f"memory for {passengers} passengers", use.megabytes, "MB", 400)


def parallel():
    hard = graph(3, 1) | {"passengers": 7}
    # In turn, and the better of two, since a shared machine's speed drifts.
    times = [proving(hard, jobs=jobs) for jobs in (1, 2, 1, 2)]
    one, two = min(times[::2]), min(times[1::2])
    yield Figure("a random graph, n=8 t=7 p=2, one process", one, "s", at_least=20)
    yield Figure("  speed-up with two", one / two, "times", at_least=1.6)


def beside_zenosolver(program):
    for size in 6, 7, 8:
        command = [program, *f"-n {size} -t {size} -p 2".split()]
        theirs = seconds(
            lambda command=command: subprocess.run(command, capture_output=True, check=True)
        )
        ours = proving(linear(size, size, 2), 5)
        yield Figure(f"ZenoSolver n=t={size} p=2", theirs, "s")
        yield Figure(f"  against ours, in process ({1000 * ours:.1f} ms)", theirs / ours, "times")


def verified():
    """Each suite's instances with at most 5 passengers and 5 central cities, or its smallest."""
    verdicts = {}
    for name in shipped("suite"):
        instances = [instance for _, instance in read_suite(name).cases]
        small = [own for own in instances if max(own.passengers, own.central_cities) <= 5]
        small = small or [min(instances, key=lambda own: (own.least_trips, len(own.flights)))]
        for instance in small:
            if instance.fingerprint not in verdicts:
                path = write("instance.json", to_json(instance.as_document()))
                result = run_command("verify", path, "--json", "--time", 120, code=(0, 1))
                verdicts[instance.fingerprint] = result.json["verdict"]
        own = Counter(verdicts[instance.fingerprint] for instance in small)
        yield Figure(f"verify on {name}: confirmed of {own.total()}", own["confirmed"], "")
    counts = Counter(verdicts.values())
    yield Figure(f"  confirmed, of {len(verdicts)} different instances", counts["confirmed"], "")
    yield Figure("  refuted", counts["refuted"], "", 0)
