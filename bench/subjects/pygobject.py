"""Usage: pygobject.py ROW COUNT ROUNDS. Prints the best round's nanoseconds per operation."""
import sys
import time
import timeit

import gi

gi.require_version("Demo", "1.0")
from gi.repository import Demo

row, count, rounds = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
counter = Demo.Counter()
heard = Demo.Counter()
heard.connect("changed", lambda _, value: None)
statement = {
    "get": "props.value",
    "set": "props.value = 5",
    "string": "props.label",
    "call": "counter.peek()",
    "signal": "heard.add(1)",
    # Kept, so that finalisation is left out as it is for the collected languages.
    "create": "keep(Counter(step=2))",
    "release": "Counter(step=2)",
}[row]
scope = {"counter": counter, "heard": heard, "props": counter.props, "Counter": Demo.Counter}
times = timeit.repeat(statement, "kept = []; keep = kept.append", time.perf_counter_ns, rounds, count, scope)
print(min(times) / count)
