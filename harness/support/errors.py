"""The errors that reach users, and helpers for writing their messages.

The command line turns each error into an exit code.
"""

import difflib
from collections.abc import Iterable
from types import UnionType


class InputError(ValueError):
    """Bad input or usage. The message names the file, the place and the cause.

    >>> try:
    ...     harness.load_instance("absent.yaml")
    ... except harness.InputError as error:
    ...     print(error)
    absent.yaml: cannot be read: No such file or directory
    """

    def __reduce__(self) -> tuple[type["InputError"], tuple[str]]:
        """Pickle the error as a plain `InputError`.

        The error can then pass between processes, whatever a subclass's constructor takes.
        """
        return InputError, (str(self),)


class HarnessError(RuntimeError):
    """A fault in multizeno, such as a valid plan that beats a proved front.

    No number that depends on the fault may be reported. Catching `InputError` does not catch it:

    >>> issubclass(harness.HarnessError, harness.InputError)
    False
    """


class InvalidPlanError(InputError):
    """A plan that cannot be flown.

    `unfinished` is true if more text at the end of the plan could still have made it valid.
    """

    def __init__(self, reason: str, unfinished: bool = False) -> None:
        super().__init__(reason)
        self.unfinished = unfinished


def quote(text: object) -> str:
    """Quote a user's text for a message, on one line and cut to a readable length."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a hint for an unknown word: the closest known word, or else some choices."""
    choices = {choice.casefold(): choice for choice in known}
    key = word.casefold()[:100]
    close = difflib.get_close_matches(key, choices, n=1)
    longer = [choice for choice in choices if key in choice]
    is_long = len(choices) > 20 or sum(map(len, choices)) > 200
    if close and not (is_long and longer):
        return f"did you mean {quote(choices[close[0]])}?"
    if not is_long:
        return "choose from " + ", ".join(choices.values())
    nearest = longer[:5] or difflib.get_close_matches(key, choices, n=5, cutoff=0)
    return f"the nearest of the {len(choices)} are " + ", ".join(choices[near] for near in nearest)


def expect(name: str, value: object, kinds: type | UnionType, wanted: str) -> None:
    """Raise `InputError` if an argument of a public function has the wrong type."""
    if not isinstance(value, kinds):
        raise InputError(f"{name}: expected {wanted}, not {type(value).__name__}")
