"""The event tree and outcomes of each loss of containment."""

from dataclasses import dataclass

from georisk.findings import UNDERSTATED, caution
from georisk.generation.source_terms import Written, amount
from georisk.rules import Rules
from georisk.scenarios.source.release import Release
from georisk.scenarios.vulnerability.toxic_harm import has_probit
from georisk.study.equipment import ItemSpec
from georisk.study.frequency import DELAYED_IGNITION, NO_OUTCOME
from georisk.study.rule_sets import CaseSpec
from georisk.substances import Substance
from georisk.weather.conditions import Air

Branch = str | Written

# A vessel at less than this many times the air's pressure makes no blast that harms anyone.
_BURSTS_FROM = 1.5


@dataclass(frozen=True)
class Conventions:
    air: Air
    rules: Rules
    has_congestion: bool


def flash_point_of(substance: Substance, air: Air) -> float:
    """Where none is known, the temperature at which the vapour over the liquid reaches its lower limit."""
    return substance.get("flash_point") or substance.boiling_point(substance["lfl"] * air.pressure)


def _may_be_toxic(substance: Substance) -> bool:
    """All but hydrogen, hydrocarbons, water and the gases of the air."""
    parts = [part for part, _ in substance.parts] or [substance]
    return any(
        (part.like or part.name) not in ("water", "nitrogen", "oxygen")
        and not (part.atoms and set(part.atoms) <= {"C", "H"})
        for part in parts
    )


def liquid_grade(release: Release, conventions: Conventions) -> str:
    rules, flash_point = conventions.rules, flash_point_of(release.substance, conventions.air)
    if flash_point < max(rules["light_flash_point"], release.temperature):
        return "light"
    return "medium" if flash_point <= rules["medium_flash_point"] + 0.01 else "heavy"


class Outcomes:
    """Builds one incident's tree, and keeps the outcomes that it leads to."""

    def __init__(self, release: Release, item: ItemSpec, case: CaseSpec, conventions: Conventions) -> None:
        self._release, self._item, self._case, self._conventions = release, item, case, conventions
        self._rules, self._substance = conventions.rules, release.substance
        self._kind = "instantaneous" if release.rate is None else "continuous"
        self._flashed = release.flashed(conventions.air.pressure)
        self._pools = release.is_liquid and self._flashed < self._rules["least_flash"]
        self._toxic = item.probit is not None or has_probit(release.substance, self._rules)
        self.listed: dict[str, Written] = {}

    def tree(self, already_unlit: bool = False) -> Branch:
        if not self._toxic and _may_be_toxic(self._substance):
            caution(
                UNDERSTATED("no-toxic-probit"),
                f"The rule set has no toxic probit for {self._substance.name}, so breathing its cloud is taken to kill "
                "nobody. If it is toxic, give the item a probit under equipment.",
            )
        if not self._substance.burns:
            return self._unlit()
        if self._case.release == "fire":
            return self._fireball(1.0, "bleve")
        grade = liquid_grade(self._release, self._conventions) if self._pools else None
        later = self._unlit() if grade in ("medium", "heavy") else self._delayed()
        if already_unlit or (chance := self.immediate_ignition()) == 0:
            return later
        return _node("immediate ignition", chance, self._immediate(), later)

    def immediate_ignition(self) -> float:
        rules, release = self._rules, self._release
        grade = liquid_grade(release, self._conventions) if self._pools else None
        is_sluggish = not self._pools and (self._substance.like or self._substance.name) in rules.low_reactivity
        overall = f"ignition_{self._kind}"
        if overall in rules and not rules.figures[overall].rule_set:
            return rules[overall]
        # A rule set's figure for a tanker is for fuels of ordinary reactivity.
        if self._case.immediate_ignition is not None and not (is_sluggish and self._case.standing != "given"):
            return self._case.immediate_ignition
        if overall in rules and grade != "heavy":
            return rules[overall]
        if grade is not None:
            return rules[f"ignition_{grade}_liquid"]
        measure, size = ("mass", release.mass or 0) if release.rate is None else ("rate", release.rate)
        band = (
            "small" if size < rules[f"small_{measure}"] else "large" if size > rules[f"large_{measure}"] else "medium"
        )
        return rules[f"ignition_{'low_reactivity' if is_sluggish else 'gas'}_{band}"]

    def _outcome(self, name: str, effect: Written, *also: Written | None) -> str:
        effects = [effect, *filter(None, also)]
        outcome: Written = {"id": name, "effect": effect} | ({"also": effects[1:]} if effects[1:] else {})
        if (probit := self._item.probit) is not None and {"model": "dispersion"} in effects:
            outcome["harm"] = {"probit": probit if isinstance(probit, str) else probit.model_dump()}
        self.listed[name] = outcome
        return name

    def _burst(self) -> Written | None:
        release, ambient = self._release, self._conventions.air.pressure
        if release.rate is not None or release.pressure is None:
            return None
        shape = {"shape": "cylinder"} if (self._item.type or "").endswith(("tanker", "route")) else {}
        if not release.is_liquid:
            return {"model": "vessel_burst"} | shape if release.pressure >= _BURSTS_FROM * ambient else None
        # Only the liquid's own vapour pressure is there to drive it.
        own = min(float(self._substance.vapour_pressure(release.temperature)), release.pressure)
        return (
            {"model": "bleve_blast", "pressure": amount(own / 1e5, "bara")} | shape
            if own >= _BURSTS_FROM * ambient
            else None
        )

    def _cloud(self) -> Written | None:
        return {"model": "dispersion"} if self._toxic else None

    def burning_pool(self) -> Written:
        substance = self._substance
        if substance.flame == "smoky" or "emissive_power" in substance or "radiant_fraction" in substance:
            return {"model": "pool_fire"}
        return {"model": "pool_fire", "radiant_fraction": self._rules["pool_radiant_fraction"]}

    def _pool_fire(self) -> Written | None:
        """Where most of the release reaches the ground."""
        spills = self._release.is_liquid and self._release.airborne(self._conventions.air.pressure) < 0.5
        return self.burning_pool() if spills else None

    def _unlit(self) -> str:
        cloud, burst = self._cloud(), self._burst()
        if cloud:
            return self._outcome("toxic-cloud", cloud, burst)
        return self._outcome("burst", burst) if burst else NO_OUTCOME

    def _fireball(self, share: float, name: str = "fireball") -> str:
        fireball = {"model": "fireball"} | ({"mass_fraction": float(f"{share:.4g}")} if share < 1 else {})
        return self._outcome(name, fireball, self._pool_fire() if share < 1 else None, self._burst())

    def _immediate(self) -> Branch:
        if self._pools:
            return self._outcome("pool-fire", self.burning_pool())
        if self._kind == "continuous":
            return self._outcome("jet-fire", {"model": "jet_fire"})
        rules, case = self._rules, self._case
        fireball = self._fireball(min(rules["fireball_flash_factor"] * self._flashed, 1.0))
        own = not rules.figures["fireball_share"].rule_set
        share = rules["fireball_share"] if own or case.fireball_share is None else case.fireball_share
        if share == 1:
            return fireball
        early = {"model": "flash_fire", "ignition_time": amount(rules["early_ignition_time"], "s")}
        return _node(
            "fireball", share, fireball, self._outcome("early-flash-fire", early, self._pool_fire(), self._burst())
        )

    def _delayed(self) -> Written:
        rules, also = self._rules, (self._cloud(), self._pool_fire(), self._burst())
        lit: Branch = self._outcome("flash-fire", {"model": "flash_fire"}, *also)
        if (share := rules[f"explosion_share_{self._kind}"]) > 0:
            explosion: Written = {"model": "cloud_explosion"}
            if not self._conventions.has_congestion:
                explosion |= {"strength": rules["open_blast_strength"], "mass_fraction": rules["open_blast_share"]}
            lit = _node("explosion", share, self._outcome("explosion", explosion, *also), lit)
        return _node("delayed ignition", DELAYED_IGNITION, lit, self._unlit())


def _node(question: str, probability: float | str, then: Branch, otherwise: Branch) -> Written:
    return {"question": question, "probability": probability, "then": then, "else": otherwise}
