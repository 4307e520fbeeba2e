"""A compiled loop over independent items, shared among threads.

Threads are started for each call and none outlives it, so a process may fork between calls.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

_WORTH_A_THREAD = 10_000  # items of about 0.2 µs


@cache
def _linear_algebra() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def allowed_threads() -> int:
    """As many as BLAS may use at this moment, and no more than $NUMBA_NUM_THREADS."""
    from numba import config

    limits = [library["num_threads"] for library in _linear_algebra().info()]
    return int(min([config.NUMBA_NUM_THREADS, *filter(None, limits)]))  # type: ignore[attr-defined]


def in_chunks(loop: Callable[[int, int], int], count: int) -> int:
    """The sum of `loop(start, stop)` over chunks of `count` items. It must release the GIL."""
    chunks = count // _WORTH_A_THREAD
    threads = min(chunks, allowed_threads()) if chunks > 1 else 1
    if threads == 1:
        return loop(0, count)
    # More chunks than threads, since the costly items of a mesh lie together.
    edges = [count * index // (4 * threads) for index in range(4 * threads + 1)]
    with ThreadPoolExecutor(threads) as pool:
        return sum(pool.map(loop, edges[:-1], edges[1:]))
