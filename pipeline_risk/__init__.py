"""Risk scores along a pipeline route.

The names below are the whole public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pipeline_risk_layers.problems import InputError

    from .assessing import assess
    from .equipment.assessing import assess_equipment
    from .equipment.assessment import EquipmentAssessment
    from .results.assessment import Assessment, explain

__all__ = ["Assessment", "EquipmentAssessment", "InputError", "assess", "assess_equipment", "explain"]

_HOMES = {
    "Assessment": "pipeline_risk.results.assessment",
    "EquipmentAssessment": "pipeline_risk.equipment.assessment",
    "InputError": "pipeline_risk_layers.problems",
    "assess": "pipeline_risk.assessing",
    "assess_equipment": "pipeline_risk.equipment.assessing",
    "explain": "pipeline_risk.results.assessment",
}


def __getattr__(name: str) -> Any:
    # The geo libraries take about a second to import, so they wait until they are needed.
    if name not in _HOMES:
        raise AttributeError(f"module 'pipeline_risk' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
