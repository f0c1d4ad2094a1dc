"""Threads that share one kernel call, while the tree has a single subproblem to give them."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor


class Crew(ThreadPoolExecutor):
    def __init__(self, threads: int) -> None:
        # A pool starts its threads on first use, so a crew of one costs nothing.
        super().__init__(max(1, threads - 1))
        self._parts = threads

    def share(self, kernel: Callable[..., None], *arguments: object) -> None:
        """Call `kernel(*arguments, part, parts)` for each part, and wait for all."""
        parts = self._parts
        others = [self.submit(kernel, *arguments, part, parts) for part in range(1, parts)]
        kernel(*arguments, 0, parts)
        for other in others:
            other.result()
