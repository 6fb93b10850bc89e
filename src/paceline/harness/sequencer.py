"""A user's sequencer, held to its contract."""

from collections.abc import Callable, Iterable, Mapping, Set
from itertools import islice
from typing import Any

from paceline.harness.user_function import describe
from paceline.problem.errors import InputError, quoted


def guarded(function: Callable[..., Any], name: str) -> Callable[[int, int, int, int], str]:
    """Return the function, with anything but n letters, h of them `O`, made an `InputError`."""

    def call(n: int, h: int, k: int, m: int) -> str:
        try:
            answer = function(n, h, k, m)
            if type(answer) is str and (len(answer), answer.count("O"), answer.count("B")) == (
                n,
                h,
                n - h,
            ):
                return answer
            ordered = isinstance(answer, Iterable) and not isinstance(answer, Set | Mapping)
            # A generator runs here, and may never end.
            letters = list(islice(answer, 2 * n + 1)) if ordered else None
        except (Exception, SystemExit) as error:
            fault: str | None = describe(error)
        else:
            if letters is None:
                fault = f"returned {quoted(repr(answer))}, which is not a sequence of letters"
            elif not (fault := _fault(letters, n, h)):
                return "".join(letters)
        raise InputError(
            f"the sequencer {quoted(name)}, called with (n={n}, h={h}, k={k}, m={m}), {fault}. "
            'It must return n letters: h of "O", and the rest "B".'
        )

    return call


def _fault(letters: list[Any], n: int, h: int) -> str | None:
    for position, letter in enumerate(letters, 1):
        if not isinstance(letter, str) or letter not in ("O", "B"):
            what = (
                quoted(letter)
                if isinstance(letter, str)
                else f"a value of type {type(letter).__name__}"
            )
            return f"returned {what} at position {position}"
    shown = quoted("".join(letters))
    if len(letters) != n:
        length = f"more than {2 * n}" if len(letters) > 2 * n else len(letters)
        return f"returned {shown}, whose length is {length}, not {n}"
    if letters.count("O") != h:
        return f'returned {shown}, which has {letters.count("O")} of "O", not {h}'
    return None
