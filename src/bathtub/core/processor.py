"""Without AVX2, the usual build of Polars kills the process on import, so this comes first."""

import platform
import sys
from functools import cache
from importlib.util import find_spec

from bathtub.core.findings import Refusal


@cache
def check_processor() -> None:
    if "polars" in sys.modules or platform.machine().lower() not in ("x86_64", "amd64"):
        return
    import numpy as np

    extensions = np.show_config(mode="dicts")["SIMD Extensions"]
    found = {*extensions.get("baseline", ()), *extensions.get("found", ())}
    asked = found | set(extensions.get("not found", ()))
    # NumPy has called it X86_V3 since 2.4. A build that looks for neither tells nothing.
    lacking = asked & {"AVX2", "X86_V3"} and not found & {"AVX2", "X86_V3"}
    if lacking and find_spec("_polars_runtime_compat") is None:
        python = "py" if sys.platform == "win32" else "python"
        raise Refusal("old-processor", command=f'{python} -m pip install "polars[rtcompat]"')
