import pkgutil
from collections import Counter
from importlib import import_module

import pytest

from bathtub.core.findings import Finding, Refusal
from bathtub.report import wording


def test_no_module_hides_the_sentence_of_another():
    modules = [
        import_module(module.name)
        for module in pkgutil.walk_packages(wording.__path__, f"{wording.__name__}.")
        if not module.ispkg
    ]
    uses = Counter(code for module in modules for code in module.MESSAGES)
    assert [code for code, count in uses.items() if count > 1] == []


def test_warranty_data_and_a_log_each_get_their_own_remedy_for_a_failure_before_service():
    refusal = Refusal("before-service", file="returns.csv", rows=[2]).message()
    assert refusal.startswith("returns.csv, row 2: This unit failed before it went into service.")
    assert "register" not in refusal
    finding = Finding("before-service", rows=(2,)).message()
    assert "(row 2)" in finding and finding.endswith("Check the register.")


@pytest.mark.parametrize(("chance", "shown"), [(0.99, "is 99 %"), (0.991, "is over 99 %")])
def test_a_chance_of_wear_is_never_written_as_certain(chance, shown):
    class NoSaving:
        saving = break_even = None

    values = {"wears": chance, "failures": 12, "schedule": None, "exchange": NoSaving}
    message = Finding("basis-schedule-sound", values=values).message()
    assert shown in message.replace("\u00a0", " ")
