"""What a measure costs, and what it is worth."""

import math
from dataclasses import dataclass

from georisk.datafiles import packaged_toml
from georisk.findings import INPUT, caution
from georisk.study.measures import CostBenefitSpec, MeasureSpec
from georisk.study.protection import YEAR


def annuity(years: float, rate: float) -> float:
    """Today's value of one a year, paid at the end of each of so many years."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else years


@dataclass(frozen=True)
class Prices:
    """Money and lives are discounted alike."""

    spec: CostBenefitSpec
    value_of_life: float
    disproportion: float

    @classmethod
    def of(cls, spec: CostBenefitSpec) -> "Prices":
        usual = packaged_toml(__package__, "cost_benefit.toml")
        for key, figure in usual.items():
            if getattr(spec, key) is None:
                caution(
                    INPUT("cost-benefit-default", ()),
                    f"cost_benefit gives no {key}, so it is taken as {figure['value']:,.10g}: {figure['basis']}. "
                    "Give the one that your regulator uses.",
                )
        return cls(
            spec, *(getattr(spec, key) or float(usual[key]["value"]) for key in ("value_of_life", "disproportion"))
        )

    @property
    def limit(self) -> float:
        """The most that it is reasonably practicable to pay for a life."""
        return self.value_of_life * self.disproportion

    def years(self, measure: MeasureSpec) -> float:
        return (measure.life or self.spec.life) / YEAR

    def annuity(self, measure: MeasureSpec) -> float:
        return annuity(self.years(measure), self.spec.discount_rate)

    def whole_cost(self, measure: MeasureSpec) -> float:
        """Over its life, at today's value. NaN for a measure with no price."""
        if measure.cost is None and measure.yearly_cost is None:
            return math.nan
        return (measure.cost or 0.0) + (measure.yearly_cost or 0.0) * self.annuity(measure)

    def yearly_cost(self, measure: MeasureSpec) -> float:
        """Its whole cost spread over its life, so that measures of different lives can be added."""
        return self.whole_cost(measure) / self.annuity(measure)
