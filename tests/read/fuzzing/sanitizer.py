"""A copy of the package whose compiled code stops at a bad access to memory."""

import os
import shutil
import subprocess
import sys

_FLAGS = "-fsanitize=address -fno-omit-frame-pointer -g1"
_SOLVERS = ("hicseg/_core", "hicseg/method/contacts/lasso/_solver")


def sanitized_environment(root, folder, megabytes):
    """Builds the copy in `folder`, and gives the variables with which Python uses it."""
    copy = folder / "sanitized"
    built = shutil.ignore_patterns("*.so", "__pycache__")
    shutil.copytree(root / "hicseg", copy / "hicseg", ignore=built)
    shutil.copy(root / "setup.py", copy)
    # No parser reaches the solvers, and their builds would take the longest.
    for solver in _SOLVERS:
        for module in root.glob(f"{solver}.*.so"):
            shutil.copy(module, (copy / solver).parent)
            (copy / f"{solver}.pyx").unlink(missing_ok=True)
    print("Building under AddressSanitizer, which takes a few minutes.", flush=True)
    build = subprocess.run(
        [sys.executable, "setup.py", "build_ext", "--inplace", "--parallel", "2"],
        cwd=copy,
        env={**os.environ, "CC": "gcc", "CFLAGS": _FLAGS, "LDFLAGS": _FLAGS},
        capture_output=True,
        text=True,
        check=False,
    )
    if build.returncode:
        sys.exit(f"{build.stderr}\nThe build needs GCC, setuptools and Cython.")
    # The sanitizer finds C++ exceptions only in a library that is loaded at the start.
    libraries = [
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so.6")
    ]
    limits = f"hard_rss_limit_mb={megabytes}:max_allocation_size_mb={megabytes}"
    return {
        "PYTHONPATH": str(copy),
        "PYTHONMALLOC": "malloc",
        "LD_PRELOAD": " ".join(libraries),
        "ASAN_OPTIONS": f"detect_leaks=0:allocator_may_return_null=1:print_legend=0:{limits}",
    }
