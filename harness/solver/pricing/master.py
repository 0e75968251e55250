"""The linear program that suggests prices, by mixing single planes' plans (column generation).

The claim: nothing here needs to be exact. Its prices are rounded to whole multiples of 1 / SCALE,
and whoever uses them computes the bound that they give in whole numbers.
"""

from collections.abc import Sequence

import numpy as np

from harness.support.milp import Whole, quiet_highs, run_highs

SCALE = 2**12
NEVER = 2**60
MOST_ROUNDS = 1000
# With these, no sum of prices along a walk comes near NEVER.
LARGEST_PRICE, MOST_FLIGHTS_IN_A_WALK = 2**28, 2**16

Column = tuple[int, ...]


class Master:
    def __init__(self, needed: Sequence[int], dearest: int) -> None:
        """Columns must add up to `needed`. No sensible plan costs more than `dearest`."""
        self.highs = quiet_highs()
        self.costs: dict[Column, int] = {}
        sums, none = np.array(needed, float), np.zeros(0, np.int32)
        self.highs.addRows(len(sums), sums, sums, 0, none, none, np.zeros(0))
        # At a high price any row can be met without a plane, so there is always a solution.
        penalty = min(1000 * dearest, LARGEST_PRICE)
        for row in range(len(sums)):
            for sign in 1.0, -1.0:
                self.highs.addCol(
                    penalty, 0, np.inf, 1, np.array([row], np.int32), np.array([sign])
                )

    def add(self, column: Column, cost: int) -> bool:
        """Whether it is new."""
        if self.costs.get(column, cost + 1) <= cost:
            return False
        self.costs[column] = cost
        rows = np.flatnonzero(column).astype(np.int32)
        self.highs.addCol(cost, 0, np.inf, len(rows), rows, np.array(column, float)[rows])
        return True

    def prefer_central_prices(self) -> None:
        """From now on, of all the best prices, those with which the fewest plans tie."""
        self.highs.setOptionValue("solver", "ipm")
        self.highs.setOptionValue("run_crossover", "off")
        self.highs.setOptionValue("presolve", "off")

    def solve(self) -> tuple[float, Whole]:
        """The least cost of a mix, and each row's price times SCALE."""
        run_highs(self.highs)
        prices = np.clip(
            np.nan_to_num(self.highs.getSolution().row_dual), -LARGEST_PRICE, LARGEST_PRICE
        )
        return self.highs.getObjectiveValue(), np.rint(SCALE * prices).astype(np.int64)
