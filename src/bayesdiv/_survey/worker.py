"""A worker process: it reads a recipe and then samples from its input, and writes outcomes."""

import os
import pickle
import queue
import sys
import threading
from typing import Any

READY = b"bayesdiv worker ready\n"


def serve() -> None:
    """Fit samples until the input closes, as it does however the parent ends."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    recipe = pickle.load(sys.stdin.buffer)
    samples: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                samples.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    recipe.prepare()
    replies.write(READY)
    while True:
        replies.flush()
        pickle.dump(recipe.run(samples.get()), replies, pickle.HIGHEST_PROTOCOL)


if __name__ == "__main__":
    serve()
