from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Without fused multiply-adds, every CPU computes the same bits.
FLAGS = ["-O3", "-fopenmp-simd", "-ffp-contract=off", "-fno-trapping-math", "-fno-math-errno",
         "-fno-wrapv"]  # fmt: skip

core = Extension(
    "hicseg._core",
    ["hicseg/_core.pyx"],
    depends=sorted(str(path) for path in Path("hicseg/core").iterdir()),
    include_dirs=["hicseg"],
    extra_compile_args=FLAGS,
)
loops = [
    Extension(
        f"hicseg.method.contacts.{name}",
        [f"hicseg/method/contacts/{name}.pyx"],
        extra_compile_args=FLAGS,
    )
    for name in ("_bands", "_halves", "_pixels")
]

setup(ext_modules=cythonize([core, *loops], build_dir="build"))
