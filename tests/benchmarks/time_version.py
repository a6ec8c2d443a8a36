"""Time whichever `wpcn` is on the path, by its public names, for each line of standard input.

A line is the JSON of a function's name, a link's parameters and a protocol.
"""

import functools
import json
import sys
import time
import warnings

import wpcn

CALLS = {"solver": wpcn.evaluate, "simulator": functools.partial(wpcn.simulate, threads=1)}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(wpcn.__file__, flush=True)
    for line in sys.stdin:
        name, parameters, protocol = json.loads(line)
        link, start = wpcn.Link(**parameters), time.process_time()
        CALLS[name](link, protocol)
        print(time.process_time() - start, flush=True)
