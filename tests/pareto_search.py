"""A search with vector costs that knows only PDDL: `pareto_search.py DOMAIN PROBLEM`.

It reads typed STRIPS with numeric fluents, takes the objectives from the metric, and prints a plan
for each non-dominated pair of values, which it states in a comment.
"""

import heapq
import operator
import re
import sys
from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import count
from pathlib import Path

OPERATORS = {"+": operator.add, "<=": operator.le, "<": operator.lt}
CHANGES = {"increase": operator.add, "decrease": operator.sub, "assign": lambda old, new: new}


def parse(path):
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", Path(path).read_text()):
        if token == "(":
            stack.append([])
        else:
            item = tuple(stack.pop()) if token == ")" else token
            stack[-1].append(item)
    return stack[0][0]


def bound(term, binding):
    return tuple(binding.get(word, word) for word in term)


def value(term, binding, numbers):
    if isinstance(term, str):
        return int(term) if term.isdigit() else Fraction(term)
    if term[0] in OPERATORS:
        return OPERATORS[term[0]](*(value(part, binding, numbers) for part in term[1:]))
    return numbers[bound(term, binding)]


def bindings(atoms, matching, binding):
    """Yield each way to make the atoms true. The atom with the fewest matches is tried first."""
    if not atoms:
        yield binding
        return
    matches = {atom: matching(atom[0], tuple(map(binding.get, atom[1:]))) for atom in atoms}
    atom = min(atoms, key=lambda atom: len(matches[atom]))
    for fact in matches[atom]:
        extended = binding | dict(zip(atom[1:], fact[1:], strict=True))
        yield from bindings([other for other in atoms if other != atom], matching, extended)


def matcher(facts):
    by_name = defaultdict(list)
    for fact in facts:
        by_name[fact[0]].append(fact)

    @cache
    def matching(name, pattern):
        known = [(at, word) for at, word in enumerate(pattern, start=1) if word]
        return [fact for fact in by_name[name] if all(fact[at] == word for at, word in known)]

    return matching


def successors(actions, static, atoms, numbers):
    current = matcher(atoms)

    def matching(name, pattern):
        return static(name, pattern) or current(name, pattern)

    for name, parameters, needed, tests, effects in actions:
        for binding in bindings(needed, matching, {}):
            if all(value(test, binding, numbers) for test in tests):
                removed = {bound(effect[1], binding) for effect in effects if effect[0] == "not"}
                added, changed = set(), {}
                for kind, *parts in effects:
                    if kind in CHANGES:
                        key = bound(parts[0], binding)
                        changed[key] = CHANGES[kind](
                            numbers[key], value(parts[1], binding, numbers)
                        )
                    elif kind != "not":
                        added.add(bound((kind, *parts), binding))
                yield bound((name, *parameters), binding), atoms - removed | added, changed


def read_actions(domain, objectives):
    """Return the actions, and the names of all that they change."""
    bodies = [part for part in domain if part[0] == ":action"]
    bodies = [dict(zip(body[::2], body[1::2], strict=True)) for body in bodies]
    effects = [effect for body in bodies for effect in body[":effect"][1:]]
    assert all(
        kind == "increase" for kind, *parts in effects if parts[:1] and parts[0] in objectives
    )
    changing = {e[1][0] if e[0] in (*CHANGES, "not") else e[0] for e in effects}
    actions = []
    for body in bodies:
        conditions = body[":precondition"][1:]
        parameters = [word for word in body[":parameters"] if word[0] == "?"]
        needed = [atom for atom in conditions if atom[0] not in OPERATORS]
        tests = [test for test in conditions if test[0] in OPERATORS]
        actions.append((body[":action"], parameters, needed, tests, body[":effect"][1:]))
    return actions, changing


def search(domain, problem):
    """Yield each non-dominated vector of the metric's terms, with a plan."""
    sections = {part[0]: part[1:] for part in problem[1:]}
    objectives = sections[":metric"][1][:0:-1]
    actions, changing = read_actions(domain, objectives)
    numbers = {fact[1]: value(fact[2], {}, {}) for fact in sections[":init"] if fact[0] == "="}
    static = matcher(fact for fact in sections[":init"] if fact[0] not in changing)
    atoms = frozenset(fact for fact in sections[":init"] if fact[0] in changing)
    variables = [key for key in numbers if key[0] in changing and key not in objectives]
    goal, order, least, best = set(sections[":goal"][0][1:]), count(), {}, float("inf")
    queue = [((0, 0), next(order), atoms, numbers, ())]
    while queue:
        costs, _, atoms, numbers, plan = heapq.heappop(queue)
        state = atoms, tuple(numbers[key] for key in variables)
        if costs[1] >= min(best, least.get(state, best)):  # the first objective only grows
            continue
        least[state] = costs[1]
        if goal <= atoms:
            best = costs[1]
            yield costs, plan
        for step, after, changed in successors(actions, static, atoms, numbers):
            values = numbers | changed
            costs = tuple(values[key] for key in objectives)
            heapq.heappush(queue, (costs, next(order), after, values, (*plan, step)))


if __name__ == "__main__":
    for costs, plan in search(parse(sys.argv[1]), parse(sys.argv[2])):
        print("; values", *map(float, costs))
        print("".join(f"({' '.join(step)})\n" for step in plan), flush=True)
