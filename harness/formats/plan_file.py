"""Plans as planners write them, and as PDDL validators want them."""

import re
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from harness.problem.instance import Instance
from harness.problem.plan import Flight, Plan, StepError, replay
from harness.support import input_limits
from harness.support.errors import InputError, InvalidPlanError, quote
from harness.support.numbers import DECIMAL, Number, distance, exact, format_number, parse_number

# Planners round their times to three or four decimals, and some hold them in 32-bit floats.
TOLERANCE = Fraction(1, 1000)
RELATIVE_TOLERANCE = Fraction(1, 10**6)
# VAL's default tolerance takes events closer than 0.01 as simultaneous.
SEPARATION = Fraction(2, 100)
TIME_SCALE_NOTE = "; multizeno time scale: "

_STEP = re.compile(
    rf"(?:step\s*)?(?:(?P<start>{DECIMAL})\s*:\s*)?"
    r"(?:\((?P<action>[^()]*)\)|(?P<bare>fly[^()\[]*))"
    rf"\s*(?:\[\s*(?:d\s*:\s*)?(?P<duration>{DECIMAL})\s*(?:;[^\]]*)?\]\s*)?"
    r"(?:\[[^\]]*\]\s*)?\)?\s*(?:[;#].*)?"
)
_MEANT_AS_STEP = re.compile(r"(?:step\s*)?(?:[-+.\w]+\s*:\s*)?\(\s*fly|[-+.\d]*\s*:?\s*\(\s*[a-z]")
_ARGUMENTS = {"fly": 4, "fly-empty": 3, "fly_empty": 3, "flyvide": 3}
_LONGEST_LINE = 1000


class _Step(NamedTuple):
    number: int
    line: int
    flight: Flight
    start: Number | None
    duration: Number | None

    def error(self, cause: str) -> InvalidPlanError:
        return InvalidPlanError(f"step {self.number} (line {self.line}): {cause}")


def has_steps(text: str) -> bool:
    """Whether the text is an attempt at a plan, valid or not."""
    lines = (line.strip()[:_LONGEST_LINE].lower() for line in text.split("\n"))
    return any(_MEANT_AS_STEP.match(line) or _match_step(line) for line in lines)


class JudgedPlan(NamedTuple):
    outcome: Plan | InvalidPlanError
    last_line: int


def judge_plans(instance: Instance, text: str) -> list[JudgedPlan]:
    """Read and replay a plan, or several that blank lines or comments keep apart."""
    blocks = _read_blocks(instance, text)
    if not blocks:
        cause = "no step found, such as (fly plane1 city0 city1 person1)"
        return [JudgedPlan(InvalidPlanError(cause, unfinished=True), 1)]
    apart = [_judge(instance, block) for block in blocks]
    valid = [isinstance(verdict.outcome, Plan) for verdict in apart]
    if len(blocks) == 1 or all(valid):
        return apart
    # The gaps may be only layout.
    whole = _judge(instance, [step for block in blocks for step in block])
    return [whole] if isinstance(whole.outcome, Plan) or not any(valid) else apart


def _judge(instance: Instance, block: list[_Step | JudgedPlan]) -> JudgedPlan:
    for step in block:
        if isinstance(step, JudgedPlan):
            return step
    steps = [step for step in block if isinstance(step, _Step)]
    try:
        return JudgedPlan(_replay_steps(instance, steps), steps[-1].line)
    except InvalidPlanError as error:
        return JudgedPlan(error, steps[-1].line)


def _match_step(line: str) -> re.Match[str] | None:
    match = _STEP.fullmatch(line) if len(line) < _LONGEST_LINE else None
    if match and match["bare"] and match["bare"].split()[0] not in _ARGUMENTS:
        return None  # a title such as "flying times"
    return match


def _read_blocks(instance: Instance, text: str) -> list[list[_Step | JudgedPlan]]:
    cities = {name.lower(): number for number, name in enumerate(instance.cities)}
    cities |= {name: number for number, name in enumerate(instance.pddl_names)}
    note = re.match(rf"{TIME_SCALE_NOTE}(10{{0,40}})\n", text)
    scale = int(note[1]) if note else 1
    lines = text.rstrip().lower().split("\n")
    blocks: list[list[_Step | JudgedPlan]] = [[]]
    count = 0
    for number, written in enumerate(lines, start=1):
        line = " ".join(written.split())
        match = _match_step(line) if line else None
        if not match and not _MEANT_AS_STEP.match(line[:_LONGEST_LINE]):
            # Headers and statistics. A step that is lost this way makes the replay fail.
            if blocks[-1]:
                blocks.append([])
            continue
        count += 1
        try:
            if count > input_limits.PLAN_STEPS:
                raise InputError(f"more than the limit of {input_limits.PLAN_STEPS} steps")
            if not match:
                raise InputError(f"cannot read {quote(written.strip())}")
            flight = _flight(instance, cities, (match["action"] or match["bare"] or "").split())
            start, duration = (_time(match[part], scale) for part in ("start", "duration"))
        except InputError as error:
            cut_off = not match and number == len(lines)
            refusal = InvalidPlanError(f"step {count} (line {number}): {error}", cut_off)
            blocks[-1].append(JudgedPlan(refusal, number))
            if count > input_limits.PLAN_STEPS:
                break
        else:
            blocks[-1].append(_Step(count, number, flight, start, duration))
    return [block for block in blocks if block]


def _time(text: str | None, scale: int) -> Number | None:
    if text is None:
        return None
    return exact(Fraction(parse_number(text, input_limits.MAGNITUDE**3), scale))


def _flight(instance: Instance, cities: dict[str, int], words: list[str]) -> Flight:
    action, *arguments = words or [""]
    if action not in _ARGUMENTS:
        raise InputError(f"unknown action {quote(action)}; the actions are fly and fly-empty")
    if len(arguments) != _ARGUMENTS[action]:
        raise InputError(f"{action} takes {_ARGUMENTS[action]} arguments, not {len(arguments)}")
    for city in arguments[1:3]:
        if city not in cities:
            raise InputError(f"there is no city {quote(city)}")
    plane = _numbered(arguments[0], "plane", instance.planes)
    person = _numbered(arguments[3], "person", instance.passengers) if action == "fly" else None
    return Flight(plane, cities[arguments[1]], cities[arguments[2]], person)


def _numbered(word: str, kind: str, count: int) -> int:
    match = re.fullmatch(rf"{kind}([1-9][0-9]{{0,8}})", word)
    if not match or int(match[1]) > count:
        raise InputError(f"there is no {kind} {quote(word)}; they are {kind}1 to {kind}{count}")
    return int(match[1]) - 1


def _replay_steps(instance: Instance, steps: list[_Step]) -> Plan:
    untimed = [step for step in steps if step.start is None]
    if untimed and len(untimed) < len(steps):
        raise untimed[0].error("has no start time, but other steps have one")
    steps = sorted(steps, key=lambda step: step.start or 0)
    timed = not untimed and _has_real_times(instance, steps)
    written = _check_times(instance, steps) if timed else None
    try:
        plan = replay(instance, (step.flight for step in steps))
    except StepError as error:
        raise steps[error.position].error(error.cause) from None
    return replace(plan, written_makespan=written)


def _duration(instance: Instance, flight: Flight) -> Number | None:
    return instance.durations[flight.origin].get(flight.destination)


def _has_real_times(instance: Instance, steps: list[_Step]) -> bool:
    """Sequential planners number their steps too: `3: (fly ...)`, and LPG adds `[1]`."""
    if all(step.duration is None for step in steps):
        return False
    numbered = all(isinstance(step.start, int) and step.duration == 1 for step in steps)
    return not numbered or all(_duration(instance, step.flight) == 1 for step in steps)


def _check_times(instance: Instance, steps: list[_Step]) -> Number | None:
    """Hold the times as written against the instance, and return the makespan as written."""
    shortest = min((time for _, _, time in instance.flights if time), default=1)
    tolerance = min(TOLERANCE, Fraction(shortest, 4))
    landings: dict[str, Number] = {}
    for step in steps:
        start, duration = step.start or 0, _duration(instance, step.flight)
        if duration is None:
            return None  # the replay names the flight that does not exist
        written = duration if step.duration is None else step.duration
        if distance(written, duration) > tolerance + RELATIVE_TOLERANCE * duration:
            cause = f"the flight takes {format_number(duration)}, not {format_number(written)}"
            raise step.error(cause)
        travellers = [f"plane{step.flight.plane + 1}"]
        if step.flight.passenger is not None:
            travellers.append(f"person{step.flight.passenger + 1}")
        for traveller in travellers:
            landing = landings.get(traveller, 0)
            if landing - start > tolerance + RELATIVE_TOLERANCE * landing:
                times = f"at {format_number(start)}, but is in the air until "
                raise step.error(f"{traveller} leaves {times}{format_number(landing)}")
            landings[traveller] = start + duration
    return exact(max(landings.values()))


def format_plan(plan: Plan, timed: bool = True, empty_flight: str = "fly-empty") -> str:
    """The plan for PDDL. Timed plans get the separations that validators insist on."""
    instance = plan.instance
    names = instance.pddl_names
    plane_free: dict[int, Number] = {}
    person_free: dict[int | None, Number] = {}
    rows: list[tuple[Number, str]] = []
    for position in sorted(range(len(plan.flights)), key=plan.departures.__getitem__):
        flight = plan.flights[position]
        plane, origin, destination, person = flight
        duration = instance.durations[origin][destination]
        start = max(plane_free.get(plane, 0), person_free.get(person, 0))
        if instance.objective == "risk" and rows:
            # Take-offs read and write the risk, so PDDL lets no two of them coincide.
            start = max(start, rows[-1][0] + SEPARATION)
        plane_free[plane] = start + duration + SEPARATION
        route = f"plane{plane + 1} {names[origin]} {names[destination]}"
        action = f"({empty_flight} {route})"
        if person is not None:
            person_free[person] = plane_free[plane]
            action = f"(fly {route} person{person + 1})"
        timing = f"{format_number(start)}: {action} [{format_number(duration)}]"
        rows.append((start, timing if timed else action))
    makespan, cost = map(format_number, plan.point)
    header = f"; makespan {makespan} (without separations), {instance.objective} {cost}"
    return "\n".join([header, *(row for _, row in sorted(rows, key=lambda row: row[0]))]) + "\n"
