"""A second process, for work that is all Python: compiling kernels, or a whole spec with its report.

Unlike those of `multiprocessing`, it never runs the user's script again, and never outlives its parent.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mcsim.base import startup
from mcsim.base.errors import CARRY_ON, RunError

# Ctrl-C is for the parent, which then closes its assistants.
_START = f"import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); from {__name__} import serve; serve()"


class Assistant:
    def __init__(self) -> None:
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        words = [sys.executable, "-P", "-c", _START]
        self._process: Any = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Return or raise what `function(*arguments)` does there."""
        try:
            pickle.dump(pickle.dumps((function, arguments)), self._process.stdin)
            self._process.stdin.flush()
            result, error = pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise RunError(f"a worker process died (perhaps out of memory); {CARRY_ON}") from None
        if error:
            raise error
        return result

    def close(self) -> None:
        """At any moment: whatever it writes is renamed into place when whole."""
        self._process.kill()
        with suppress(OSError), self._process:
            pass


def serve() -> None:
    startup.start_quickly()
    startup.refuse_pandas()
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    answers, sys.stdout = sys.stdout.buffer, sys.stderr

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(sys.stdin.buffer))
        finally:  # the parent has gone
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            function, arguments = pickle.loads(calls.get())
            answer = pickle.dumps((function(*arguments), None))
        except Exception as error:
            answer = pickle.dumps((None, error))
        try:
            answers.write(answer)
            answers.flush()
        except OSError:  # the parent has gone, and `listen` has yet to notice
            os._exit(1)
