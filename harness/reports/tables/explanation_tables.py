"""The tables that explain a Score, for a terminal and for the page."""

from harness.reports.tables.table_model import Cell, Table, number
from harness.scoring.comparison.explanation import CAUSES, STOPPED
from harness.support.files.documents import Document
from harness.support.text import plural

_HEADINGS = {"by_family": "By family", "by_size": "By passengers", "by_bound": "By bound"}
_LONGEST_NAME = 16


def loss_table(explanation: Document, most_families: int | None = None) -> Table:
    """Return what was lost, or with a rival what was gained, in total and in each group."""
    has_rival = "lead" in explanation
    key = "lead" if has_rival else "lost"
    parts = [part for part, value in explanation[key].items() if value or part not in CAUSES]
    if has_rival:  # a cause may cancel out in total
        groups = [one for kind in _HEADINGS for one in explanation.get(kind, {}).values()]
        parts = [
            one for one in explanation[key] if one in parts or any(g[key][one] for g in groups)
        ]

    def row(name: str, account: Document) -> list[Cell]:
        total = sum(account["lead"].values()) if has_rival else account["score"]
        values = [total, *map(account[key].get, parts)]
        label = name if most_families is None else name[:_LONGEST_NAME]
        return [Cell(label), number(account["instances"], 0), *(number(one, 2) for one in values)]

    header = ["", "Of", "Lead" if has_rival else "Score", *parts]
    table = Table("lost", "Where the score went", header, [row("all", explanation)])
    for kind in filter(explanation.get, _HEADINGS):
        accounts = explanation[kind]
        names = [*accounts]
        if kind == "by_family" and most_families and names[most_families:]:
            names.sort(key=lambda name: -abs(sum(accounts[name][key].values())))
            table.notes.append(f"The other {len(names) - most_families} families are in --json.")
            names = names[:most_families]
        table.groups[len(table.rows)] = _HEADINGS[kind]
        table.rows += (row(name, accounts[name]) for name in names)
    return table


def time_table(time: Document) -> Table:
    """Return the number and the time of each kind of call."""
    total = sum(kind["seconds"] for kind in time.values()) or 1
    rows = [
        [
            *(Cell(name), number(kind["calls"], 0), number(kind["seconds"], 1)),
            Cell(f"{kind['seconds'] / total:.0%}", kind["seconds"]),
        ]
        for name, kind in time.items()
        if kind["calls"]
    ]
    table = Table("time", "Where the time went", ["Outcome", "Calls", "Seconds", "Share"], rows)
    if line := time[STOPPED].get("last_line"):
        calls = plural(time[STOPPED]["calls"], "stopped call")
        table.notes.append(f"{time[STOPPED]['last_line_calls']} of {calls} last printed: {line}")
    return table
