"""The gate's findings, and their form on a terminal."""

from dataclasses import dataclass, field


@dataclass
class Finding:
    """The score, failures and notes for an instance, a task or the whole suite."""

    name: str
    score: float | None  # None for a task with no solution
    before: float | None = None
    proved: bool = True
    seconds: float = 0.0
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    commands: dict[str, str] = field(default_factory=dict)  # about the worst run, by purpose

    @property
    def outcome(self) -> str:
        return "FAIL" if self.failures else "ok"

    @property
    def lines(self) -> list[str]:
        """Return the failures and the notes, and after a failure the commands that show it."""
        commands = self.commands.items() if self.failures else ()
        return [*self.failures, *self.notes, *(f"{aim} with: {text}" for aim, text in commands)]


@dataclass(frozen=True)
class GateResult:
    """All findings of one check, which passes if no finding has a failure."""

    planner: str
    suite: str
    findings: tuple[Finding, ...]
    measure: str = "hv_ratio"
    caveat: str = ""  # ends the headline

    @property
    def passed(self) -> bool:
        return not any(finding.failures for finding in self.findings)

    @property
    def headline(self) -> str:
        outcome = "PASSED" if self.passed else "FAILED"
        return f"{outcome}: {self.planner} on {self.suite}{self.caveat}"

    def describe(self, finding: Finding, decimals: int = 3) -> str:
        if finding.score is None:
            return "has no solution"
        return f"{self.measure} {finding.score:.{decimals}f}"

    def __str__(self) -> str:
        lines = []
        for finding in self.findings:
            before = "" if finding.before is None else f" (baseline {finding.before:.3f})"
            mark = "" if finding.proved else ", front not proved"
            score = f"{finding.name}: {self.describe(finding)}{before}{mark}"
            lines.append(f"{finding.outcome:4}  {score}")
            lines += [f"        {line}" for line in finding.lines]
        return "\n".join([*lines, self.headline])
