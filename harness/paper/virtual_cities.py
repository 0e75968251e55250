"""This module builds virtual cities (section "Adapting the method to BĀB̄ situations").

B leaves a passenger in city i. A plane on its way back from the goal carries the passenger to city
j, where B̄ fetches them. One virtual city stands for the three patterns.
"""

from harness.paper.patterns import PPP, City, pattern
from harness.problem.instance import START, Instance


def virtual_cities(instance: Instance, real: list[City]) -> list[City]:
    """Return a virtual city for each flight between central cities that makes progress.

    Such a flight lands in a city that is both farther from the start and nearer to the goal.
    """
    central = [
        flight[:2] for flight in instance.flights if START < flight[0] < flight[1] < instance.goal
    ]
    cities = []
    for i, j in sorted(central + [(j, i) for i, j in central]):
        west, east = real[i - 1], real[j - 1]
        if west.outward < east.outward and east.onward < west.onward:
            faster = min(west.a, east.a, key=lambda crossing: crossing.duration)
            back = pattern(instance, (instance.goal, i, j, START), slice(1, 3))
            cities.append(City(faster, back, west.b, east.b_bar, west.outward, east.onward, True))
    return cities


def can_be_flown(cities: list[City], ppp: PPP) -> bool:
    """Return whether the PPP uses each virtual city equally often for Ā and for B.

    Each passenger left in a virtual city needs an Ā through that city, and each such Ā needs a
    passenger.
    """
    used = {k for k in (*ppp.a_bar, *ppp.b) if cities[k].virtual}
    return all(ppp.a_bar.count(k) == ppp.b.count(k) for k in used)
