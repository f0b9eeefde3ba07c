"""Feeds hicseg's parsers with mutated, cut and zeroed files that it makes itself.

Each file must give a result or one clear line. A traceback, a warning, a crash, a hang, too much
memory or a wrong map is a finding: it is printed once, its file is kept, and the exit code is 1.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fuzzing.sanitizer import sanitized_environment

HERE = Path(__file__).resolve().parent


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float, help="the time to share among the parsers")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--files", type=int, help="stop after this many for each parser")
    parser.add_argument("--only", nargs="+", metavar="PARSER", help="as the summary names them")
    parser.add_argument("--first", type=int, default=0, help="the number of the first file")
    parser.add_argument("--asan", action="store_true", help="build under AddressSanitizer (GCC)")
    parser.add_argument("--megabytes", type=int, default=3000, help="the cap on memory")
    parser.add_argument("--patience", type=int, default=60, help="the cap on seconds for a file")
    parser.add_argument("--keep", type=Path, default=Path("build/fuzz"), help="for findings")
    return parser.parse_args()


def fuzz(arguments, folder):
    """The files are read in another process, which is started again whenever one kills it."""
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"}
    if arguments.asan:
        environment |= sanitized_environment(HERE.parents[1], folder, arguments.megabytes)
    environment["PYTHONPATH"] = os.pathsep.join([str(HERE), environment.get("PYTHONPATH", "")])
    environment |= {"TMPDIR": str(folder), "RUST_BACKTRACE": "0"}
    state = {
        **vars(arguments),
        "keep": str(arguments.keep.resolve()),
        "deadline": time.time() + arguments.seconds,
        "tallies": {},
        "findings": {},
        "reading": None,
        "death": None,
    }
    saved, errors = folder / "state.json", folder / "stderr"
    while True:
        saved.write_text(json.dumps(state))
        command = [sys.executable, "-m", "fuzzing.worker", saved]
        with errors.open("ab") as log:
            worker = subprocess.run(command, cwd=folder, env=environment, stderr=log, check=False)
        state, report = json.loads(saved.read_text()), errors.read_text(errors="replace")
        if worker.returncode == 0:
            return state
        if state["reading"] is None:
            sys.exit(f"The fuzzer itself failed:\n{report}")
        state["death"] = f"The process ended with status {worker.returncode}.\n{report[:4000]}"


def main():
    with tempfile.TemporaryDirectory(prefix="hicseg-fuzz-") as folder:
        state = fuzz(parse_arguments(), Path(folder))
    print(f"{'parser':<16}{'files':>9}{'read':>9}{'refused':>9}{'failed':>9}{'seconds':>9}")
    for name, tally in state["tallies"].items():
        print(f"{name:<16}" + "".join(f"{number:9.0f}" for number in tally.values()))
    print(f"Findings: {len(state['findings'])}")
    sys.exit(bool(state["findings"]))


if __name__ == "__main__":
    main()
