"""Checking the processor before Polars is imported.

On a processor without the AVX2 instructions, importing the usual build of Polars kills the process.
"""

import platform
import sys
from functools import cache
from importlib.util import find_spec

from bathtub.core.findings import Refusal

_AVX2_NAMES = {"AVX2", "X86_V3"}  # NumPy uses the second name from version 2.4.


@cache
def check_processor() -> None:
    """Refuse, with the command that installs another build, if Polars cannot run here."""
    if "polars" in sys.modules or platform.machine().lower() not in ("x86_64", "amd64"):
        return
    import numpy as np

    extensions = np.show_config(mode="dicts")["SIMD Extensions"]
    present = {*extensions.get("baseline", ()), *extensions.get("found", ())}
    absent = set(extensions.get("not found", ()))
    # Some builds of NumPy do not look for AVX2, and then list it as neither present nor absent.
    lacks_avx2 = absent & _AVX2_NAMES and not present & _AVX2_NAMES
    if lacks_avx2 and find_spec("_polars_runtime_compat") is None:
        python = "py" if sys.platform == "win32" else "python"
        raise Refusal("old-processor", command=f'{python} -m pip install "polars[rtcompat]"')
