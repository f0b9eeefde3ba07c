from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

core = Extension(
    "hicseg._core",
    ["hicseg/_core.pyx"],
    depends=sorted(str(path) for path in Path("hicseg/core").iterdir()),
    include_dirs=["hicseg"],
    # Without fused multiply-adds, every CPU computes the same bits.
    extra_compile_args=["-O3", "-fopenmp-simd", "-ffp-contract=off", "-fno-trapping-math",
                        "-fno-math-errno", "-fno-wrapv"],
)  # fmt: skip

setup(ext_modules=cythonize([core], build_dir="build"))
