"""An exhaustive search for tiny instances. It shares no code and no theory with the solver.

A state says where the people on the ground are, and for each plane where it is or is heading, for
how much longer, and whether it is loaded. Any grounded plane may take any flight, with or without
someone; or time runs on to the next landing.
"""

import heapq


def oracle_front(document):
    start, goal, costs, flights = _graph(document)
    combine = max if document.get("objective") == "risk" else lambda one, other: one + other
    first = (((start, 0, False),) * document["planes"], (start,) * document["passengers"])
    queue, cheapest, front = [(0, 0, first)], {}, []
    while queue:
        time, cost, state = heapq.heappop(queue)
        if cheapest.get(state, cost + 1) <= cost or (front and front[-1][1] <= cost):
            continue
        cheapest[state] = cost
        planes, people = state
        if people.count(goal) == document["passengers"]:
            front.append((time, cost))
            continue
        for wait, landing, (new_planes, new_people) in _moves(planes, people, flights):
            successor = (tuple(sorted(new_planes)), tuple(sorted(new_people)))
            paid = combine(cost, costs.get(landing, 0))
            if paid < cheapest.get(successor, paid + 1):
                heapq.heappush(queue, (time + wait, paid, successor))
    return front


def _moves(planes, people, flights):
    for index, (city, left, loaded) in enumerate(planes):
        if left or loaded:
            continue
        others = planes[:index] + planes[index + 1 :]
        for there, duration in flights.get(city, []):
            yield 0, there, ((*others, (there, duration, False)), people)
            if city in people:
                stay = list(people)
                stay.remove(city)
                yield 0, there, ((*others, (there, duration, True)), stay)
    flying = [left for _, left, loaded in planes if left or loaded]
    if flying:
        wait = min(flying)
        out = tuple(city for city, left, loaded in planes if loaded and left == wait)
        later = [(city, max(0, left - wait), full and left > wait) for city, left, full in planes]
        yield wait, None, (later, people + out)


def _graph(document):
    if "flights" in document:
        start, goal, costs = document["start"], document["goal"], document["costs"]
        edges = document["flights"]
    else:
        start, goal, costs = 0, len(document["costs"]) + 1, dict(enumerate(document["costs"], 1))
        east = document.get("to_goal", document["from_start"])
        edges = [(start, city, time) for city, time in enumerate(document["from_start"], 1)]
        edges += [(city, goal, time) for city, time in enumerate(east, 1)]
        edges += document.get("between", [])
    flights = {}
    for one, other, duration in edges:
        flights.setdefault(one, []).append((other, duration))
        flights.setdefault(other, []).append((one, duration))
    return start, goal, costs, flights
