# Waits for a prompt after a long log, and prints the nanoseconds for each byte.
import sys
import time

import pexpect

size = int(sys.argv[-1])
for _ in range(2):  # The first is a warm-up.
    started = time.perf_counter_ns()
    with pexpect.spawn("sh", sys.argv[1:], timeout=None) as child:
        child.expect(rb"\w+@\w+:~\$ $")
        elapsed = time.perf_counter_ns() - started
print(elapsed / size)
