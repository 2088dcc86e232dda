"""Runs the named parts of the accuracy study, or all of them."""

import sys

import overlaps
import paper
import precisions
import server
import venns

PARTS = {"paper": paper.study, "precisions": precisions.study_errors, "keys": precisions.study_keys,
         "fits": precisions.study_fits, "overlaps": overlaps.study, "venns": venns.study,
         "server": server.study}

if __name__ == "__main__":
    names = sys.argv[1:] or list(PARTS)
    if not set(names) <= set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    for number, name in enumerate(names, 1):
        print(f"\n== {number} of {len(names)}: {name}", flush=True)
        PARTS[name]()
