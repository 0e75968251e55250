"""The columns of a report's tables: each one's name in a paper, its direction and its digits."""

from typing import NamedTuple

TIE = "\N{NO-BREAK SPACE}"
MORE, LESS = "\N{UPWARDS ARROW}", "\N{DOWNWARDS ARROW}"


class Column(NamedTuple):
    """How a column is shown. CSV files and the terminal keep the name under which it is listed."""

    words: str
    better: str = ""  # MORE or LESS
    decimals: int = 2

    @property
    def title(self) -> str:
        return self.words[:1].upper() + self.words[1:]

    @property
    def heading(self) -> str:
        return f"{self.title}{TIE}{self.better}" if self.better else self.words


_COLUMNS = {
    "hv_ratio": Column("hypervolume ratio", MORE, 3),
    "igd": Column("IGD", LESS, 3),
    "igd_plus": Column("IGD+", LESS, 3),
    "epsilon": Column("epsilon", LESS, 3),
    "hit_ratio": Column("hit ratio", MORE, 3),
    "Solved": Column("Solved", MORE),
    "Score": Column("Score", MORE),
    "Ceiling": Column("Optimal answers only"),  # a planner can score more
    "As written": Column("As written", MORE),
    "Beats shuttle": Column("Beats shuttle", MORE, 0),
    "First plan (s)": Column("First plan (s)", LESS),
    "Mean rank": Column("Mean rank", LESS),
    "Fastest makespan": Column("Fastest: makespan"),
    "Fastest cost": Column("Fastest: cost"),
    "Cheapest makespan": Column("Cheapest: makespan"),
    "Cheapest cost": Column("Cheapest: cost"),
    "Coverage": Column("Coverage", MORE),
    "Quality": Column("quality", MORE),
    "Agile": Column("Agile", MORE),
    "Optimal": Column("Optimal", MORE),
    "Shown unsolvable": Column("Shown unsolvable", MORE),
    "False claims": Column("False claims", LESS, 0),
}


def column(name: str) -> Column:
    """Return the declaration of a column. One that is not listed has no direction."""
    return _COLUMNS.get(name, Column(name))
