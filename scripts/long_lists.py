"""Makes one list of a request long, in several ways, of which its method may accept one."""

import copy
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

Request = dict[str, Any]
# Gives an item as it stands in the copy of the list that has this number.
Variation = Callable[[Any, int], Any]


def lists_in(value: Any, pointer: str = "") -> Iterator[str]:
    """The pointer of every list that has items. Of a list's items, only the first is searched."""
    if isinstance(value, dict):
        for name, field in value.items():
            yield from lists_in(field, f"{pointer}/{name}")
    elif isinstance(value, list) and value:
        yield pointer
        yield from lists_in(value[0], f"{pointer}/0")


def lengthened(request: Request, pointer: str, length: int) -> Iterator[Request]:
    """Requests whose list is repeated up to about `length` items. Those with distinct items come first."""
    steps = [int(step) if step.isdigit() else step for step in pointer.split("/")[1:]]
    longer = copy.deepcopy(request)
    parent: Any = longer
    for step in steps[:-1]:
        parent = parent[step]
    items = parent[steps[-1]]
    if length < 2 * len(items):
        return
    for vary in variations(items):
        parent[steps[-1]] = [vary(item, number) for number in range(length // len(items)) for item in items]
        yield longer


def variations(items: list[Any]) -> Iterator[Variation]:
    if isinstance(items[0], dict):
        if "development" in items[0]:
            yield lambda item, number: item | {"segment": f"{item.get('segment')} {number}"}
        # Names come before numbers, since a new name makes a new group.
        for name in sorted(items[0], key=lambda name: not isinstance(items[0][name], str)):
            for vary in value_variations([item.get(name) for item in items]):
                yield partial(with_field_varied, name, vary)
    else:
        yield from value_variations(items)
    yield lambda item, _: item


def with_field_varied(name: str, vary: Variation, item: Any, number: int) -> Any:
    return item | {name: vary(item[name], number)}


def value_variations(values: list[Any]) -> Iterator[Variation]:
    kinds = {type(value) for value in values}
    if kinds == {str}:
        yield lambda text, number: f"{text} {number}" if number else text
    elif kinds == {int}:
        span = max(values) - min(values) + 1
        yield lambda whole, number: whole + span * number
    elif kinds <= {int, float}:
        yield lambda amount, number: amount * (1 - 1e-6 * number)
