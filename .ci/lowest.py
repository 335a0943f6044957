"""Print the lowest version that pyproject.toml allows of each dependency, and save the README's example."""

import sys
import tomllib
from pathlib import Path

root = Path(__file__).parent.parent
for requirement in tomllib.loads((root / "pyproject.toml").read_text())["project"]["dependencies"]:
    print(requirement.replace(">=", "=="))
example = (root / "README.md").read_text().split("```yaml\n")[1].split("```")[0]
Path(sys.argv[1]).write_text(example)
