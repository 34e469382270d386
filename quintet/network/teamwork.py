"""How two threads share the jobs of one training step."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any


def run_all(pool: ThreadPoolExecutor | None, jobs: Sequence[Callable[[], Any]]) -> list[Any]:
    """This thread and the pool's each take the next job that is left. The results are in the order of the jobs."""
    results, left = [None] * len(jobs), iter(list(enumerate(jobs)))

    def work() -> None:
        for number, job in left:
            results[number] = job()

    helper = None if pool is None else pool.submit(work)
    work()
    if helper is not None:
        helper.result()
    return results


class Stages:
    """Counts the stages that each shard has passed on its way back, so that an update can wait for its gradient."""

    def __init__(self, shards: int) -> None:
        self._passed, self._abandoned, self._change = [0] * shards, False, threading.Condition()

    def advance(self, shard: int) -> None:
        with self._change:
            self._passed[shard] += 1
            self._change.notify_all()

    def abandon(self) -> None:
        """After an error, so that no thread waits for ever."""
        with self._change:
            self._abandoned = True
            self._change.notify_all()

    def after(self, stage: int, job: Callable[[], None]) -> None:
        """Runs the job once every shard has passed the stage with this number, from 0."""
        with self._change:
            self._change.wait_for(lambda: self._abandoned or min(self._passed) > stage)
        if not self._abandoned:
            job()
