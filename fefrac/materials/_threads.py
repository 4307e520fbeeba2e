"""A compiled loop over independent items, shared among threads.

Threads are started for each call and none outlives it, so a process may fork between calls.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

_WORTH_A_THREAD = 10_000  # items of about 0.2 µs


def allowed_threads() -> int:
    """The cores, within $NUMBA_NUM_THREADS and $OMP_NUM_THREADS, which are 1 in a worker."""
    from numba import config

    stated = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    cores = int(config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]
    return min(cores, int(stated) or cores) if stated.isdecimal() else cores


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
