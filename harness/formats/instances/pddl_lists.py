"""A parser from PDDL text to nested lists of words (S-expressions)."""

from __future__ import annotations

from collections.abc import Iterator

from harness.support import input_limits
from harness.support.errors import InputError, quote

_MOST_LISTS = 6 * input_limits.FLIGHTS + 10 * input_limits.PASSENGERS


class PddlList(list["PddlList | str"]):
    """The items between two parentheses, and the line where the list opens."""

    __slots__ = ("line",)
    line: int

    @property
    def head(self) -> str:
        """Return the first item if it is a word, and otherwise an empty string."""
        return self[0] if self and isinstance(self[0], str) else ""

    def words(self) -> Iterator[str]:
        """Yield every word in order, including the words of nested lists."""
        for item in self:
            if isinstance(item, str):
                yield item
            else:
                yield from item.words()


def parse_lists(text: str, source: str) -> PddlList:
    """Parse a text that holds exactly one outermost list, and return that list in lower case."""

    def error(line: int, cause: str) -> InputError:
        return InputError(f"{source}: line {line}: {cause}")

    stack, count, number = [PddlList()], 0, 1
    for number, line in enumerate(text.lower().split("\n"), start=1):
        for token in line.partition(";")[0].replace("(", " ( ").replace(")", " ) ").split():
            if token == "(":
                count += 1
                if len(stack) > input_limits.NESTING or count > _MOST_LISTS:
                    raise error(number, "nested too deep, or more facts than the limit")
                opened = PddlList()
                opened.line = number
                stack[-1].append(opened)
                stack.append(opened)
            elif len(stack) == 1:
                raise error(number, f"{quote(token)} stands outside the problem")
            elif token == ")":
                stack.pop()
            else:
                stack[-1].append(token)
    if len(stack) > 2:  # some published files lack the very last parenthesis
        raise error(stack[-1].line, "this parenthesis is never closed")
    if len(stack[0]) != 1 or isinstance(stack[0][0], str):
        raise error(number, "a file must hold exactly one problem")
    return stack[0][0]
