"""Measurements that need a fresh process: `compile`, `memory EPISODES` or `interrupt`."""

import json
import os
import re
import signal
import sys
import threading
import time

import optrlsvi as o
from benchmarks.timing import AGENT, SEEDS, SHAPES, cpu_seconds, engine
from optrlsvi.engine.kernel.loop import advance
from optrlsvi.study.job_log import peak_megabytes


def compile_loop():
    """Needs an empty NUMBA_CACHE_DIR, since cached code cannot be inspected."""
    seconds = cpu_seconds(lambda: o.run(SHAPES["tiny"](), AGENT, 1), 1)
    assembly = advance.inspect_asm(advance.signatures[0])
    widths = re.findall(r"\bv?(?:fn?m(?:add|sub)\d+|mul|add|sub|div|sqrt)([ps])d\b", assembly)
    return {"seconds": seconds, "vector": widths.count("p"), "scalar": widths.count("s")}


def memory(episodes):
    mdp = SHAPES["hard"]()
    o.run(mdp, AGENT, 1)
    seconds = cpu_seconds(lambda: engine(mdp)(episodes), 1)
    return {"seconds": seconds / (episodes * SEEDS), "megabytes": peak_megabytes()}


def interrupt():
    mdp, sent = SHAPES["large"](), []
    o.run(mdp, AGENT, 1)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1, lambda: (sent.append(time.monotonic()), os.kill(os.getpid(), signal.SIGINT))).start()
    try:
        o.run_many(mdp, AGENT, 10**9, progress=False)
    except KeyboardInterrupt:
        return {"seconds": time.monotonic() - sent[0]}


if __name__ == "__main__":
    probes = {"compile": compile_loop, "memory": memory, "interrupt": interrupt}
    print(json.dumps(probes[sys.argv[1]](*map(int, sys.argv[2:]))))
