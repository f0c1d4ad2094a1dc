"""What a solve may spend, and how close it must get."""

import math
import time
from dataclasses import dataclass, field, replace

from hubbench.problem.errors import InputError, require_number, require_whole


@dataclass(frozen=True)
class Limits:
    """These mean the same on every backend."""

    time_limit: float | None = None
    """Wall-clock seconds, counted from the moment the limits were made or restarted."""
    memory_limit: float | None = None
    """MB of resident memory."""
    gap: float = 1e-9
    """A solution is optimal once (cost - bound) / cost is at most this."""
    threads: int = 1
    seed: int = 0
    _began: float = field(default_factory=time.perf_counter, repr=False, compare=False)

    def __post_init__(self) -> None:
        for key in ("time_limit", "memory_limit"):
            if getattr(self, key) is not None:
                require_number(key, getattr(self, key), positive=True)
        if require_number("gap", self.gap) >= 1:
            raise InputError(f"gap={self.gap} must be below 1; for 1 %, write 0.01")
        require_whole("threads", self.threads, 1, 1024)
        require_whole("seed", self.seed, 0, 2**31 - 2)

    def restarted(self) -> "Limits":
        return replace(self, _began=time.perf_counter())

    def seconds_left(self) -> float:
        """Never below 0; infinite without a time limit."""
        if self.time_limit is None:
            return math.inf
        return max(0.0, self.time_limit - (time.perf_counter() - self._began))
