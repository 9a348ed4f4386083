"""Keep a worker process, and hold it to its limits. The same code runs locally and on Dask."""

import importlib.machinery
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from cutwise.comparison.runs import Answer, Task
from cutwise.comparison.worker import PAUSED, RUNNING
from cutwise.errors import InputError

_LONGEST_PAUSE = 600  # seconds of importing and compiling
_POLL = 0.02
_START = (
    "import sys; sys.path[:] = sys.argv[1:];from cutwise.comparison.worker import serve; serve()"
)
_own = threading.local()


class _Worker:
    def __init__(self) -> None:
        import psutil

        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = psutil.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env={"CUTWISE_COMPILE": "always", **os.environ},
        )
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        self.alive = True

    def _listen(self) -> None:
        with suppress(Exception), self._process.stdout as answers:
            while True:
                self._messages.put(pickle.load(answers))
        self._messages.put(None)

    def run(self, payload: bytes, time_limit: float, memory_limit: int) -> Answer:
        with suppress(OSError):  # a worker that has died says so through `_listen`
            pickle.dump(payload, self._process.stdin)
            self._process.stdin.flush()
        spent, state, last, peak = {PAUSED: 0.0, RUNNING: 0.0}, PAUSED, time.monotonic(), 0.0
        while True:
            try:
                message = self._messages.get(timeout=_POLL)
            except queue.Empty:
                message = state
            now = time.monotonic()
            spent[state], last, peak = spent[state] + now - last, now, max(peak, self._memory())
            if isinstance(message, dict):
                peak = max(peak, message["peak_memory_mib"])
            answer = {
                "status": "error",
                "seconds": spent[RUNNING],
                "peak_memory_mib": round(peak, 1),
            }
            if peak > memory_limit:
                answer["reason"] = f"it passed the memory limit of {memory_limit:,} MiB"
            elif isinstance(message, dict):
                if message["status"] == "error" or self._memory() > min(1000, memory_limit / 2):
                    self.stop()  # so that what it left behind does not count against the next run
                return {**message, "peak_memory_mib": round(peak, 1)}
            elif message is None:
                answer["reason"] = self._last_words()
            elif spent[RUNNING] > 1.1 * time_limit + 1 or spent[PAUSED] > _LONGEST_PAUSE:
                answer |= {
                    "status": "timeout",
                    "reason": f"it passed the limit of {time_limit:g} s",
                }
            else:
                state = message
                continue
            self.stop()
            return answer

    def _memory(self) -> float:
        with suppress(Exception):
            return float(self._process.memory_info().rss / 2**20)
        return 0.0

    def _last_words(self) -> str:
        with suppress(Exception):
            code = int(self._process.wait(5) or 0)
            how = f"signal {signal.Signals(-code).name}" if code < 0 else f"exit code {code}"
            self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 300))
            last = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
            return f"its process ended with {how}" + (f": {last}" if last else "")
        return "its process ended"

    def stop(self) -> None:
        self.alive = False
        with suppress(Exception):
            for process in [*self._process.children(recursive=True), self._process]:
                process.kill()
            self._process.wait()
        with suppress(OSError):
            self._log.close()
            self._process.stdin.close()


def supervise(payload: bytes, time_limit: float, memory_limit: int) -> Answer:
    """Run a pickled task in this thread's worker."""
    if not getattr(_own, "worker", None) or not _own.worker.alive:
        _own.worker = _Worker()
        getattr(_own, "started", []).append(_own.worker)
    answer: Answer = _own.worker.run(payload, time_limit, memory_limit)
    return answer


def pack(task: Task) -> bytes:
    """Code that a worker could not import, as from a notebook or a test, travels with the task."""
    import cloudpickle

    owners = [type(task.algorithm), *filter(callable, vars(task.system).values())]
    names = {getattr(owner, "__module__", None) or "" for owner in owners} & sys.modules.keys()
    local = [sys.modules[name] for name in names if name != "__main__" and not _is_importable(name)]
    for module in local:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(task))
    finally:
        for module in local:
            cloudpickle.unregister_pickle_by_value(module)


def _is_importable(name: str) -> bool:
    top = name.partition(".")[0]
    return top in sys.stdlib_module_names or bool(importlib.machinery.PathFinder.find_spec(top))


@contextmanager
def executor(jobs: int, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """Somewhere to call `supervise`, and how many calls it can take at once."""
    if scheduler is None:
        started: list[_Worker] = []
        pool = ThreadPoolExecutor(jobs, initializer=lambda: setattr(_own, "started", started))
        try:
            yield pool, jobs
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in started:
                worker.stop()
        return
    try:
        from distributed import Client

        client = Client(scheduler, timeout=10, set_as_default=False)
    except ImportError:
        raise InputError("--scheduler needs Dask. Install cutwise with its `dask` extra.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        yield client.get_executor(pure=False), max(jobs, sum(client.nthreads().values()))
