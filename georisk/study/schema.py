"""The top level of the study, with its ``method`` and ``grid``."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictBool, TypeAdapter

from georisk import units
from georisk.study.equipment import ItemSpec, Moving
from georisk.study.escalation import LoadKeys
from georisk.study.fields import DistinctIds, Duration, Height, Name, Size, Spec, quantity, switched
from georisk.study.incidents import IncidentSpec
from georisk.study.layers import LayersSpec
from georisk.study.measures import CostBenefitSpec, MeasureSpec
from georisk.study.pages import MapSpec
from georisk.study.rule_sets import DelayedIgnition
from georisk.study.substances import SubstanceSpec
from georisk.study.uncertainty import UncertaintySpec
from georisk.study.versions import known_version
from georisk.study.weather import WeatherSpec

FORMAT_VERSION = 1

Directions = Literal["continuous", "sector_centres"]


class DirectionsSpec(Spec):
    individual: Directions = "continuous"
    societal: Directions = "continuous"


class IgnitionSpec(Spec):
    """None leaves the choice to the rule set."""

    individual: DelayedIgnition | None = None
    societal: DelayedIgnition | None = None


def for_both(choices: Any) -> BeforeValidator:
    """One word stands for both measures of risk."""

    def read(written: Any) -> Any:
        if isinstance(written, dict):
            return written
        return dict.fromkeys(("individual", "societal"), TypeAdapter(choices).validate_python(written))

    return BeforeValidator(read)


class MethodSpec(Spec):
    directions: Annotated[DirectionsSpec, for_both(Directions)] = Field(default_factory=DirectionsSpec)
    receptor_height: Height = 1.0
    max_exposure: Duration = 1800.0
    lethality_cutoff: Annotated[float, quantity(units.SHARE, 0, 0.5)] = 0.001
    shelter: Literal["none", "rules"] = "rules"
    ignition: Annotated[IgnitionSpec, for_both(DelayedIgnition)] = Field(default_factory=IgnitionSpec)


class GridSpec(Spec):
    cell_size: Size | None = None
    half_width: Annotated[float, quantity(units.LENGTH, 0, 5e5, above=True)] | None = None


class LandUseChanges(Moving):
    """``people`` is the most that are there, and day and night keep their proportion."""

    people: Annotated[float, quantity(units.NUMBER, 0, 1e7)] | None = None


class StudySpec(LoadKeys):
    version: Annotated[int, known_version("studies", FORMAT_VERSION)]
    name: Name = "Untitled study"
    crs: Name | None = None
    layers: LayersSpec = Field(default_factory=LayersSpec)
    substances: dict[Name, SubstanceSpec] = Field(default_factory=dict)
    weather: WeatherSpec
    incidents: Annotated[list[IncidentSpec], DistinctIds] = Field(default_factory=list)
    equipment: dict[Name, ItemSpec] = Field(default_factory=dict)
    releases: dict[Name, Moving] = Field(default_factory=dict)
    land_use: dict[Name, LandUseChanges] = Field(default_factory=dict)
    generate_incidents: StrictBool = True
    rules: Name = "purple_book"
    criteria: list[Name] = Field(default_factory=list)
    method: MethodSpec = Field(default_factory=MethodSpec)
    grid: GridSpec = Field(default_factory=GridSpec)
    map: MapSpec = Field(default_factory=MapSpec)
    uncertainty: Annotated[UncertaintySpec | None, switched(None)] = None
    measures: Annotated[list[MeasureSpec], DistinctIds] = Field(default_factory=list)
    cost_benefit: CostBenefitSpec = Field(default_factory=CostBenefitSpec)
