"""GDB's side of the benchmark: the commands `clock start`, `clock stop` and `refresh [STEPS]`."""
import json
import re
import time

import gdb


class Clock(gdb.Command):
    """Prints the time on the clock that the benchmark reads too, and what GDB has used."""

    def invoke(self, name, from_tty):
        now = time.monotonic()
        with open("/proc/self/status") as status:
            peak = int(re.search(r"VmHWM:\s*(\d+)", status.read()).group(1))
        reading = {"milliseconds": now * 1000, "cpuMilliseconds": time.process_time() * 1000, "megabytes": peak / 1024}
        print("\nclock", name, json.dumps(reading))


class Refresh(gdb.Command):
    """Shows what an editor asks for at a stop: once, or after each of a number of steps."""

    def invoke(self, steps, from_tty):
        for _ in range(int(steps or 1)):
            if steps:
                gdb.execute("next")
            for command in ("info threads", "backtrace 20", "info args", "info locals"):
                gdb.execute(command)


Clock("clock", gdb.COMMAND_USER)
Refresh("refresh", gdb.COMMAND_USER)
