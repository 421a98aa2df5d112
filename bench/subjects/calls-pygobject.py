"""Usage: calls-pygobject.py ROW COUNT ROUNDS. Prints the best round's nanoseconds per call."""
import sys
import time
import timeit

import gi

gi.require_version("Calls", "1.0")
from gi.repository import Calls

row, count, rounds = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
statement = {
    "echo": "echo('hello world')",
    "method": "item.echo('hello world')",
    "outs": "item.size()",
    "list": "items()",
    "field": "point.x",
    "bytesIn": "last_byte(data)",
    "bytesOut": "megabyte()",
}[row]
scope = {name: getattr(Calls, name) for name in ["echo", "items", "last_byte", "megabyte"]}
scope.update(item=Calls.Item(), point=Calls.Point(), data=bytes(1_000_000), wrapped=Calls.items())
print(min(timeit.repeat(statement, "pass", time.perf_counter_ns, rounds, count, scope)) / count)
