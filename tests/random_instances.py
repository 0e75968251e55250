"""Seeded random instances of each kind, as documents."""

import random
from itertools import combinations

KINDS = ("symmetric", "shortcuts", "asymmetric", "asymmetric-shortcuts", "graph")


def random_document(kind, seed, objective="cost"):
    """Small enough for the oracle."""
    draw = random.Random(f"{kind} {seed}")
    passengers, planes = draw.choice([(2, 1), (2, 3), (3, 2), (3, 2), (4, 2), (4, 3), (5, 2)])
    cities = 2 if planes == 3 or passengers == 5 else 3
    if kind == "graph":
        document = random_graph(draw, cities + (passengers < 4), longest=4, least=seed % 4 > 0)
    else:
        least = int(seed % 5 > 0)  # some have flights and landings that are free
        document = {
            "costs": sorted((draw.randint(least, 20) for _ in range(cities)), reverse=True),
            "from_start": sorted(draw.randint(least, 6) for _ in range(cities)),
        }
        if "asymmetric" in kind:
            document["to_goal"] = [draw.randint(least, 6) for _ in range(cities)]
        if "shortcuts" in kind:
            pairs = combinations(range(1, cities + 1), 2)
            document["between"] = [[i, j, draw.randint(least, 3)] for i, j in pairs]
    return document | {"passengers": passengers, "planes": planes, "objective": objective}


def random_graph(draw, cities, longest, least=1, density=0.45):
    """A random path from start to goal, so that there is one, and random other flights."""
    names = [f"c{number}" for number in range(cities)]
    path = ["I", *draw.sample(names, draw.randint(1, min(3, cities))), "G"]
    pairs = {tuple(sorted(path[at : at + 2])) for at in range(len(path) - 1)}
    for pair in combinations(sorted(["I", "G", *names]), 2):
        if draw.random() < (density / 3 if pair == ("G", "I") else density):
            pairs.add(pair)
    return {
        "start": "I",
        "goal": "G",
        "costs": {name: draw.randint(int(least), 2 * longest) for name in names},
        "flights": [[*pair, draw.randint(int(least), longest)] for pair in sorted(pairs)],
    }
