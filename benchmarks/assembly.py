"""Count the vector and scalar arithmetic in the x86 code of the kernels that the workloads use."""

import re
import sys

from benchmarks import timing
from benchmarks.workloads import W1, W2, W3

for workload in (W1, W2, W3):
    timing.run(workload, 100)

print("\n| kernel | vector arithmetic instructions | scalar floating-point ones |\n| --- | --- | --- |")
for name, module in sorted(sys.modules.items()):
    for function, kernel in vars(module).items() if name.startswith("mcsim.kernels.") else ():
        if hasattr(kernel, "inspect_asm") and kernel.stats.cache_path and kernel.signatures:
            code = "".join(kernel.inspect_asm().values())
            vector = len(re.findall(r"\bv?((add|sub|mul|div)pd|paddq|pxor)\b", code))
            scalar = len(re.findall(r"\bv?(add|sub|mul|div)sd\b", code))
            print(f"| `{name.rpartition('.')[2]}.{function}` | {vector} | {scalar} |")
