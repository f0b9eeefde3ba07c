"""Makes and reads files until the time is up. Its state is on disk, in case a file kills it."""

import faulthandler
import json
import logging
import os
import random
import re
import resource
import shutil
import sys
import time
import traceback
import warnings
from pathlib import Path

from fuzzing import maps, tables, tracks
from hicseg.errors import HicsegError

PARSERS = maps.PARSERS | tables.PARSERS | tracks.PARSERS
"""Each takes a random generator, and gives a file's content and the function that reads it."""
INPUT = Path("input")
_LONGEST_MESSAGE = 2000


class _Formatting(logging.Handler):
    def emit(self, record):
        record.getMessage()


def outcome_of(read):
    try:
        read(INPUT)
    except HicsegError as error:
        if re.search(r"[\n\r]", str(error)) or len(str(error)) > _LONGEST_MESSAGE:
            unclear = AssertionError(f"not one clear line: {str(error)[:300]!r}")
            raise unclear.with_traceback(error.__traceback__) from None
        return "refused"
    return "read"


def note_finding(state, place, report):
    name, number = state["reading"]
    state["tallies"][name]["failed"] += 1
    if place not in state["findings"]:
        kept = Path(state["keep"]) / f"{name}-{state['seed']}-{number}"
        kept.parent.mkdir(parents=True, exist_ok=True)
        state["findings"][place] = str(shutil.copy(INPUT, kept))
        again = f"--seed {state['seed']} --only {name} --first {number} --files 1"
        print(f"{kept} (to repeat it: {again})\n{report}\n", flush=True)


def try_file(state, name, save):
    tally = state["tallies"][name]
    number = state["first"] + tally["files"]
    content, read = PARSERS[name](random.Random(f"{state['seed']} {name} {number}"))
    INPUT.write_bytes(content)
    tally["files"] += 1
    save(reading=[name, number])
    os.truncate(sys.stderr.fileno(), 0)
    faulthandler.dump_traceback_later(state["patience"], exit=True)
    try:
        tally[outcome_of(read)] += 1
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # A panic in a Rust library is no Exception.
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if "/hicseg/" in frame.filename] or frames
        place = f"{type(error).__name__} {own[-1].filename}:{own[-1].lineno}"
        note_finding(state, place, "".join(traceback.format_exception(error, limit=-3))[-3000:])
    faulthandler.cancel_dump_traceback_later()
    save(reading=None)


def main(saved):
    state = json.loads(saved.read_text())

    def save(**changes):
        state.update(changes)
        saved.write_text(json.dumps(state))

    if death := state["death"]:
        state["tallies"][state["reading"][0]]["seconds"] += state["patience"] * ("Timeout" in death)
        place = re.search(r'SUMMARY: .*|File ".*', death)
        note_finding(state, place[0] if place else death, death)
        save(death=None, reading=None)
    if not state["asan"]:  # The sanitizer reserves terabytes, and has a cap of its own.
        resource.setrlimit(resource.RLIMIT_DATA, (state["megabytes"] * 10**6,) * 2)
        faulthandler.enable()
    warnings.simplefilter("error")
    logging.getLogger("hicseg").addHandler(_Formatting())
    tallies, most = state["tallies"], state["files"] or sys.maxsize
    for name in state["only"] or PARSERS:
        tallies.setdefault(
            name, dict.fromkeys(("files", "read", "refused", "failed", "seconds"), 0)
        )
    while time.time() < state["deadline"] and (
        waiting := [name for name in tallies if tallies[name]["files"] < most]
    ):
        name, started = min(waiting, key=lambda name: tallies[name]["seconds"]), time.monotonic()
        try_file(state, name, save)
        tallies[name]["seconds"] += time.monotonic() - started
    save()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
