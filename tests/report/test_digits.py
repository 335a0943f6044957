import pytest

from mcsim.report.digits import decimals_for, with_mcse
from mcsim.results.rows import Result


@pytest.mark.parametrize(
    ("numbers", "shown"),
    [
        ([(1.06834, 0.0021)], ["1.068 (0.002)"]),
        ([(1.06834, 0.00096)], ["1.068 (0.001)"]),
        ([(823.78, 12)], ["824 (12)"]),
        ([(-0.0004, 0.02)], ["0.00 (0.02)"]),
        ([(1.23456e12, 3e9)], ["1.235e+12 (3e+09)"]),
        ([(1.390812, 0.0)], ["1.3908"]),
        ([(8.0, None), (None, None)], ["8", "n/a"]),
        ([(1.0883, 0.0008), (3.51, 0.01), (1, 0)], ["1.088 (0.001)", "3.510 (0.010)", "1.000"]),
        ([(2.070706769, 7e-9), (1.194, 0.002)], ["2.071 (<0.001)", "1.194 (0.002)"]),
        ([(820, 12), (750, 11), (1.043, 0.001)], ["820.00 (12.00)", "750.00 (11.00)", "1.04 (<0.01)"]),
        ([(0.4, 0.002), (1e-30, 1e-31), (1e-40, 1e-41)], ["0.400000 (0.002000)", *["0.000000 (<0.000001)"] * 2]),
    ],
)
def test_a_column_has_the_decimals_that_its_mcses_deserve(numbers, shown):
    cells = [Result({}, value, mcse) for value, mcse in numbers]
    assert [with_mcse(cell, decimals_for(cells)) for cell in cells] == shown
