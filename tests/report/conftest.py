import pytest

from tests.report.support import NAMES
from tests.support import run


@pytest.fixture
def awkward():
    return run(
        "out",
        title=NAMES[0],
        factors={"p": [1]},
        estimators={name: {"type": "ar", "order": k} for k, name in enumerate(NAMES)},
        baseline=NAMES[1],
        measures=["msfe", "msfe_ratio", "bias", "order_distribution", {"type": "coverage", "levels": [0.5, 0.9]}],
        tables={name: {"measure": "bias"} for name in (NAMES[0], NAMES[-1], "Case", "case")},
        figures={NAMES[2]: {"measure": "msfe"}},
    )
