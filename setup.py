import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Without fused multiply-adds, every CPU computes the same bits.
FLAGS = ["-O3", "-fopenmp-simd", "-ffp-contract=off", "-fno-trapping-math", "-fno-math-errno",
         "-fno-wrapv"]  # fmt: skip
# Python's own flags ask for debugging tables, which slow the build and make most of its size.
if "CFLAGS" not in os.environ:
    FLAGS.append("-g0")

PARTS = sorted(str(path) for kind in ("h", "pxi") for path in Path("hicseg").rglob(f"*.{kind}"))

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        depends=PARTS,
        include_dirs=["hicseg", str(source.parent)],
        extra_compile_args=FLAGS,
    )
    for source in sorted(Path("hicseg").rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(extensions, build_dir="build"),
    options={"build_ext": {"parallel": min(len(extensions), os.cpu_count() or 1)}},
)
