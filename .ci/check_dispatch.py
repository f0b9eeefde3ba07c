"""Checks that an x86-64 wheel picks its vector instructions at run time.

Usage: python .ci/check_dispatch.py WHEEL. It needs objdump.

An AVX instruction may stand only in a function's clone for AVX2 or AVX-512. Each such function
must also have a plain clone, and a resolver that the loader calls to choose between them.
"""

import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

REGISTERS = {"avx2": "%ymm", "avx512f": "%zmm"}


def functions(library: Path) -> dict[str, str]:
    command = ["objdump", "--disassemble", "--no-show-raw-insn", library]
    pieces = re.split(r"(?m)^[0-9a-f]+ <(.+)>:$", subprocess.check_output(command, text=True))
    return dict(zip(pieces[1::2], pieces[2::2], strict=True))


def faults(code: dict[str, str]) -> Iterator[str]:
    for name, instructions in code.items():
        kernel, *suffixes = name.split(".")
        if REGISTERS.keys() & suffixes:
            for needed in ("default", "resolver"):
                if not any(other.startswith(f"{kernel}.{needed}") for other in code):
                    yield f"{name} has no {kernel}.{needed}"
        # The name of every AVX instruction begins with v.
        elif re.search(r":\tv", instructions):
            yield f"{name} uses AVX whatever the CPU"


def main(wheel: str) -> None:
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
        libraries = [functions(path) for path in Path(folder).rglob("*.so")]
    found = [fault for code in libraries for fault in faults(code)]
    for clone, register in REGISTERS.items():
        count = sum(
            clone in name.split(".") and register in instructions
            for code in libraries
            for name, instructions in code.items()
        )
        print(f"{count} functions have a clone that uses {clone}")
        if not count:
            found.append(f"nothing uses {clone}")
    if found:
        sys.exit("\n".join(found))


if __name__ == "__main__":
    main(sys.argv[1])
