"""The warnings of a run, each said once."""

import re
from collections.abc import Sequence
from itertools import groupby

# A name in quotes is passed over, so that warnings on "fill 1" and "fill 2" stay apart.
_NUMBER = re.compile(r'"[^"]*"|\([^()\s]*\):|((?<![\w.])-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?)')
_MOST_NAMED = 3


def gathered(warnings: Sequence[str], stages: Sequence[str]) -> list[str]:
    """One that comes back in several stages lists them, and gives the range of each figure that changes."""
    groups: dict[tuple[bool, str], list[tuple[int, str]]] = {}
    for warning in warnings:
        number = next((n for n, name in enumerate(stages) if warning.startswith(f'Stage "{name}": ')), -1)
        text = warning.removeprefix(f'Stage "{stages[number]}": ') if number >= 0 else warning
        shape = _NUMBER.sub(lambda found: "\0" if found[1] else found[0], text) if number >= 0 else text
        groups.setdefault((number >= 0, shape), []).append((number, text))
    return [
        f"{_listed(sorted({n for n, _ in group}), stages)}: {_ranged([text for _, text in group])}" if staged else shape
        for (staged, shape), group in groups.items()
    ]


def _listed(numbers: list[int], stages: Sequence[str]) -> str:
    if len(numbers) <= _MOST_NAMED:
        return ("Stages " if numbers[1:] else "Stage ") + ", ".join(f'"{stages[number]}"' for number in numbers)
    runs = [[n + 1 for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return "Stages " + ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs)


def _ranged(texts: list[str]) -> str:
    figures = zip(*([found[1] for found in _NUMBER.finditer(text) if found[1]] for text in texts), strict=True)

    def span(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        low, *_, high = sorted(2 * next(figures), key=lambda figure: float(figure.replace(",", "")))
        return low if low == high else f"[{low} to {high}]"

    return _NUMBER.sub(span, texts[0])
