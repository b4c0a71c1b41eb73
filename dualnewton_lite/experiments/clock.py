"""Timing short runs on any system."""

import threading
import time

# Windows' CPU clock moves in ticks of this many seconds, which is longer than many of our runs.
COARSEST_TICK = 0.015625


class Stopwatch:
    """The CPU time of this thread since it was made. Where that clock is coarse, the wall clock gives the fine digits."""

    def __init__(self) -> None:
        self._is_coarse = len({time.thread_time() for _ in range(20)}) <= 2
        self._cpu, self._wall = time.thread_time(), time.perf_counter()
        self._process = time.process_time()

    @property
    def wall_seconds(self) -> float:
        return max(time.perf_counter() - self._wall, 1e-9)

    @property
    def seconds(self) -> float:
        """More than 0. On a coarse clock, a wait for the processor can add at most one tick."""
        cpu = time.thread_time() - self._cpu
        return min(self.wall_seconds, cpu + COARSEST_TICK) if self._is_coarse else max(cpu, 1e-9)

    @property
    def waited_for_helpers(self) -> bool:
        """Whether other threads did most of the work. Off the main thread, they may be other runs, so we cannot tell."""
        others = min(time.process_time() - self._process, self.wall_seconds) - self.seconds
        return threading.current_thread() is threading.main_thread() and others > max(self.seconds, 4 * COARSEST_TICK)
