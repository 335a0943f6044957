"""Every registered part and option is checked, or is exempt for a reason."""

import pytest

from mcsim.study.catalogue import BUILT_IN
from tests.checks.cases import EXEMPT, VALUES, _choices, cases, keys_of, kinds_of, looked_up, start_of


@pytest.mark.parametrize("section", BUILT_IN)
def test_every_option_has_values_to_try_or_a_reason_to_be_exempt(section):
    lacking = [
        f"{kind}.{key}"
        for kind in kinds_of(section)
        for key, annotation in keys_of(section, kind).items()
        if key not in start_of(section, kind)
        and not (_choices(annotation) or looked_up(VALUES[section], kind, key) or looked_up(EXEMPT[section], kind, key))
        and not any(isinstance(one, tuple) and key in one[1] for own in VALUES[section].values() for one in own)
    ]
    assert not lacking, "add these to VALUES or to EXEMPT in tests/checks/cases.py"


@pytest.mark.parametrize("section", ["dgps", "estimators", "statistics"])
def test_every_type_and_every_listed_value_is_accepted_somewhere(section):
    assert {entry["type"] for entry in cases(section)} == set(kinds_of(section))
    for name, values in VALUES[section].items():
        for value in values:
            wanted = value[0] if isinstance(value, tuple) else value
            assert any(entry.get(name.rpartition(".")[2]) == wanted for entry in cases(section)), (name, value)
