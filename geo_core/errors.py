"""The one error that bad input raises."""

from collections.abc import Iterable
from dataclasses import dataclass

SHOWN_PROBLEMS = 50


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong, and where."""

    cause: str
    file: str | None = None
    row: int | None = None  # as the user's own program numbers it, from 1
    column: str | None = None
    key: str | None = None  # in the study file, such as "routes[0].goods"

    def __str__(self) -> str:
        place = [
            self.file,
            None if self.row is None else f"row {self.row}",
            None if self.column is None else f"column {self.column}",
            self.key,
        ]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.cause}" if where else self.cause


class InputError(Exception):
    """The study or its data cannot be used. `problems` holds all that were found."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:SHOWN_PROBLEMS]]
        if len(self.problems) > SHOWN_PROBLEMS:
            lines.append(f"... and {len(self.problems) - SHOWN_PROBLEMS} more")
        return "\n".join(lines)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them if none is near."""
    from difflib import get_close_matches

    words = sorted(known)
    nearest = get_close_matches(word.lower(), words, n=1, cutoff=0.6)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Known: {', '.join(words[:30])}{', ...' if len(words) > 30 else ''}."
