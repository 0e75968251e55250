"""Mixed-integer linear programs (MILPs), solved with HiGHS within a stated margin.

HiGHS computes in floating point, with tolerances of 1e-6. All coefficients here are integers, so
two different objective values differ by 1 or more, and HiGHS only has to tell apart values that
differ by `MARGIN`. No objective above `LARGEST_OBJECTIVE` is accepted, which keeps rounding errors
far below that margin.

HiGHS also treats a value as an integer if it is within the tolerance of an integer. A large
coefficient multiplies that error, so the tolerance is lowered when the coefficients are large. Each
solution is then rounded, and its constraints and objective are checked in integer arithmetic.
"""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from harness.support.errors import HarnessError
from harness.support.parallel import Clock, OutOfTimeError

if TYPE_CHECKING:
    import highspy

Whole = NDArray[np.int64]
MARGIN = 0.5
LARGEST_OBJECTIVE = 10**7
UNBOUNDED = 2**40
_USUAL_TOLERANCE, _FINEST_TOLERANCE = 1e-6, 1e-9
_ERROR_OF_A_TERM = 0.01  # the target upper bound on a coefficient times the tolerance


class ImpreciseError(Exception):
    """An answer from HiGHS that fails the check in integers, and so proves nothing."""


class Program:
    """A weighted sum of non-negative variables, to be minimised under linear constraints.

    Each constraint is a row of the matrix, with a lower and an upper bound.
    """

    def __init__(self) -> None:
        self._columns: list[Whole] = []  # cost, upper bound, whether it must be an integer
        self._rows: list[Whole] = []  # lower and upper bound
        self._entries: list[Whole] = []  # row, column, coefficient

    def variables(self, costs: ArrayLike, most: ArrayLike, is_whole: bool = True) -> Whole:
        """Add variables with these costs and upper bounds, and return their indices.

        With `is_whole=False`, HiGHS treats the variables as continuous. The model must still force
        them to take integer values.
        """
        return self._append(self._columns, costs, most, is_whole)

    def rows(self, least: ArrayLike, most: ArrayLike) -> Whole:
        """Add constraints with these lower and upper bounds, and return their indices."""
        return self._append(self._rows, least, most)

    def put(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike) -> None:
        """Set coefficients of the constraint matrix.

        Each pair of a row and a variable may be given only once.
        """
        self._append(self._entries, rows, variables, coefficients)

    @staticmethod
    def _append(parts: list[Whole], *fields: ArrayLike) -> Whole:
        """Broadcast the fields into records, append them to `parts`, and return their indices."""
        first = sum(map(len, parts))
        parts.append(np.column_stack(np.broadcast_arrays(*fields)).astype(np.int64))
        return np.arange(first, first + len(parts[-1]))

    def forget_costs(self) -> None:
        """Set the cost of every existing variable to zero."""
        for part in self._columns:
            part[:, 0] = 0

    def set_costs(self, variables: Whole, costs: ArrayLike) -> None:
        columns = np.concatenate(self._columns)
        columns[variables, 0] = costs
        self._columns = [columns]

    def solve(
        self, clock: Clock, below: int = LARGEST_OBJECTIVE, presolve: bool = True
    ) -> Whole | None:
        """Return an optimal solution, or None if no solution costs less than `below`."""
        import highspy

        if below > LARGEST_OBJECTIVE:
            raise ValueError("the objective is too large for a safe proof")
        clock.check()
        costs = np.concatenate(self._columns)[:, 0]
        if not len(costs):
            return costs if self._is_solution(costs) else None
        highs = self._load()
        largest = max(costs.max(), abs(np.concatenate(self._entries)[:, 2]).max(initial=1))
        tolerance = np.clip(_ERROR_OF_A_TERM / largest, _FINEST_TOLERANCE, _USUAL_TOLERANCE)
        for name, value in (
            ("mip_feasibility_tolerance", float(tolerance)),
            ("presolve", "choose" if presolve else "off"),
            ("objective_bound", below - MARGIN),
            ("mip_abs_gap", MARGIN),
            ("mip_rel_gap", 0.0),
        ):
            highs.setOptionValue(name, value)
        _run(highs, clock)
        status, known = highs.getModelStatus(), highspy.HighsModelStatus
        if status in (known.kInfeasible, known.kObjectiveBound):
            return None
        solution = np.rint(highs.getSolution().col_value).astype(np.int64)
        if status != known.kOptimal:
            raise HarnessError(f"HiGHS gave no usable answer: {highs.modelStatusToString(status)}")
        # A solution that only seemed cheaper may have made HiGHS discard a truly cheaper solution.
        is_too_good = costs @ solution - highs.getObjectiveValue() > MARGIN / 2
        if is_too_good or not self._is_solution(solution):
            raise ImpreciseError("its numbers are too large for HiGHS's tolerances")
        return solution if costs @ solution < below else None

    def as_mps(self, cost_unit: float) -> str:
        """Return the program in MPS format, with the objective multiplied by `cost_unit`."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.mps")
            self._load(cost_unit).writeModel(str(path))
            return path.read_text()

    def _is_solution(self, solution: Whole) -> bool:
        """Return whether the values are within their bounds and satisfy every row exactly."""
        least, most = np.concatenate(self._rows).T
        rows, columns, coefficients = np.concatenate(self._entries).T
        sums = np.zeros(len(least), np.int64)
        np.add.at(sums, rows, coefficients * solution[columns])
        is_in_range = (solution >= 0) & (solution <= np.concatenate(self._columns)[:, 1])
        return bool(((least <= sums) & (sums <= most)).all() and is_in_range.all())

    def _load(self, cost_unit: float = 1) -> highspy.Highs:
        """Return a new HiGHS solver that holds this program."""
        costs, most, is_whole = np.concatenate(self._columns).T
        bounds = np.concatenate(self._rows).astype(float)
        bounds[abs(bounds) >= UNBOUNDED] *= np.inf
        entries = np.concatenate(self._entries)
        rows, columns, coefficients = entries[np.lexsort(entries.T[:2])].T
        starts = np.searchsorted(columns, np.arange(len(costs)))
        highs = quiet_highs()
        sizes = len(costs), len(bounds), len(rows)
        highs.passModel(
            *sizes,
            1,  # the matrix is stored by column
            1,  # minimise
            0.0,
            *(np.array(part, float) for part in (costs * cost_unit, 0 * costs, most, *bounds.T)),
            starts.astype(np.int32),
            rows.astype(np.int32),
            coefficients.astype(float),
            is_whole.astype(np.int32),
        )
        return highs


def quiet_highs() -> highspy.Highs:
    """Return a HiGHS solver that prints nothing and uses a single thread.

    Extra threads are avoided because our solver forks.
    """
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def run_highs(highs: highspy.Highs) -> None:
    """Run HiGHS, and retry with the existing thread pool if HiGHS refuses to start.

    A process has only one pool of HiGHS threads, and the user's code may already have created a
    larger pool than we ask for.
    """
    if highs.run().name == "kError" and highs.getModelStatus().name == "kNotset":
        highs.setOptionValue("threads", 0)
        highs.run()


def _run(highs: highspy.Highs, clock: Clock) -> None:
    """Run HiGHS until it finishes, the clock runs out or a signal interrupts it.

    HiGHS calls back often. The callback checks the clock and lets Python handle signals.
    """
    raised: list[BaseException] = []

    def check(event: highspy.HighsCallbackEvent) -> None:
        try:
            if not raised:
                clock.check()
        except BaseException as error:
            raised.append(error)
        if raised:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(check)
    highs.setOptionValue("time_limit", max(0.001, min(clock.left, 1e9)))
    run_highs(highs)
    if raised:
        raise raised[0]
    if highs.getModelStatus().name == "kTimeLimit":
        raise OutOfTimeError
