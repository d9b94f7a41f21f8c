"""The error and the warning that users can act on."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input or a missing tool. The message names the place, the cause and the remedy."""


class InputWarning(UserWarning):
    """Input that was usable, but only after a choice the user should know about."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a remedy for a misspelt `word`: the nearest choice, or else all of them."""
    names = list(choices)
    nearest = difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.5)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."


def check_format(found: object, newest: int) -> None:
    """Refuse a stored file's `format` unless this release can read it."""
    if type(found) is not int or found < 1:
        raise InputError(f"format is {found!r}. Use the number {newest}, without quotes.")
    if found > newest:
        raise InputError(f"format is {found}, and this release reads {newest}. Upgrade detmatch.")
