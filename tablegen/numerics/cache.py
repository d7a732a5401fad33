"""A bounded, thread-safe cache, which is the only way in which the engines keep results. See docs/methods.md."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Kept = TypeVar("Kept")


def cached(
    limit: int, weight: Callable[[Any], int] = lambda result: 1
) -> Callable[[Callable[Arguments, Kept]], Callable[Arguments, Kept]]:
    """Return a decorator that keeps a function's most recently used results, up to a total weight of `limit`.

    By default each result weighs 1. The lock is not held during a call, so two threads may compute one result twice,
    and the function may call itself.
    """

    def decorate(function: Callable[Arguments, Kept]) -> Callable[Arguments, Kept]:
        results: OrderedDict[Hashable, Kept] = OrderedDict()
        lock = threading.Lock()
        total = 0

        @wraps(function)
        def lookup(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Kept:
            nonlocal total
            key = (args, tuple(kwargs.items()))
            with lock:
                if key in results:
                    results.move_to_end(key)
                    return results[key]
            result = function(*args, **kwargs)
            with lock:
                if key not in results:
                    results[key] = result
                    total += weight(result)
                while total > limit:
                    total -= weight(results.popitem(last=False)[1])
            return result

        return lookup

    return decorate
