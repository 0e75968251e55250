"""The restricted master problem of column generation, which suggests prices.

The problem is a linear program that mixes the plans of single planes. The prices are its dual
values.

The claim: nothing here needs to be exact. The prices are rounded to integer multiples of 1 / SCALE,
and the caller computes the resulting bound in integers.
"""

from collections.abc import Sequence

import numpy as np

from harness.support.milp import Whole, quiet_highs, run_highs

SCALE = 2**12
NEVER = 2**60
MOST_ROUNDS = 1000
# With these limits, no sum of prices along a walk comes near NEVER.
LARGEST_PRICE, MOST_FLIGHTS_IN_A_WALK = 2**28, 2**16

Column = tuple[int, ...]


class Master:
    """The linear program for the cheapest fractional mix of the columns added so far."""

    def __init__(self, needed: Sequence[int], dearest: int) -> None:
        """Build a program whose columns must add up to `needed`.

        `dearest` is an upper bound on the cost of any useful plan.
        """
        self.highs = quiet_highs()
        self.costs: dict[Column, int] = {}
        sums, none = np.array(needed, float), np.zeros(0, np.int32)
        self.highs.addRows(len(sums), sums, sums, 0, none, none, np.zeros(0))
        # Artificial variables with a high cost can meet any row, so there is always a solution.
        penalty = min(1000 * dearest, LARGEST_PRICE)
        for row in range(len(sums)):
            rows = np.array([row], np.int32)
            for sign in 1.0, -1.0:
                self.highs.addCol(penalty, 0, np.inf, 1, rows, np.array([sign]))

    def add(self, column: Column, cost: int) -> bool:
        """Add a column if it is new or cheaper than before, and return whether it was added."""
        if self.costs.get(column, cost + 1) <= cost:
            return False
        self.costs[column] = cost
        rows = np.flatnonzero(column).astype(np.int32)
        self.highs.addCol(cost, 0, np.inf, len(rows), rows, np.array(column, float)[rows])
        return True

    def prefer_central_prices(self) -> None:
        """Make later solves choose the optimal prices under which the fewest plans tie.

        An interior-point method without crossover gives such prices.
        """
        self.highs.setOptionValue("solver", "ipm")
        self.highs.setOptionValue("run_crossover", "off")
        self.highs.setOptionValue("presolve", "off")

    def solve(self) -> tuple[float, Whole]:
        """Return the least cost of a mix, and each row's price times SCALE."""
        run_highs(self.highs)
        duals = np.nan_to_num(self.highs.getSolution().row_dual)
        prices = np.clip(duals, -LARGEST_PRICE, LARGEST_PRICE)
        return self.highs.getObjectiveValue(), np.rint(SCALE * prices).astype(np.int64)
