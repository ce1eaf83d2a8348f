"""What an item does when another's accident fails it."""

from typing import NamedTuple

from georisk.generation.contents import Contents, Item, is_vessel
from georisk.generation.outcomes import Conventions, Outcomes
from georisk.generation.source_terms import Stop, released, source_of
from georisk.scenarios.vulnerability.toxic_harm import has_probit
from georisk.study.incidents import IncidentSpec
from georisk.study.rule_sets import CaseSpec

_LIT = {
    "bleve": "bursts in a fireball",
    "fireball": "bursts in a fireball",
    "jet-fire": "burns as a jet",
    "crater-fire": "burns as a jet",
    "pool-fire": "burns as a pool",
}
_UNLIT = {"toxic-cloud": "releases a toxic cloud", "burst": "bursts"}


class LaterEvent(NamedTuple):
    """``incident`` has one outcome and a frequency of 1. ``origin`` is the item's place in its file."""

    incident: IncidentSpec
    words: str
    origin: str


def later_event(item: Item, contents: Contents, conventions: Conventions, origin: str) -> LaterEvent | None:
    """A vessel loses all at once, and any other item breaks off. None if that harms nobody.

    A fuel is lit at once, unless it is a toxic gas, whose cloud is the greater danger.
    """
    spec, rules, substance = item.spec, conventions.rules, contents.substance
    if spec.on_failure == "nothing":
        return None
    is_toxic_gas = contents.flashes or item.type == "refrigerated_tank"
    is_toxic_gas &= spec.probit is not None or has_probit(substance, rules)
    lit = substance.burns and (spec.on_failure == "lit" or (spec.on_failure is None and not is_toxic_gas))
    release = "hole" if not is_vessel(item, rules) else "fire" if lit and contents.flashes else "instantaneous"
    case = CaseSpec.model_construct(bore=1.0, immediate_ignition=1.0).model_copy(update={"release": release})
    source = source_of(item, contents, case, Stop(), conventions.air, rules)
    # The item's own chances of ignition are for its own leaks, with no fire or blast beside them.
    sure = rules.changed({"ignition_continuous": 1.0, "ignition_instantaneous": 1.0, "fireball_share": 1.0})
    outcomes = Outcomes(
        released(source, contents, conventions.air), spec, case, Conventions(conventions.air, sure, False)
    )
    outcomes.tree()
    for name, words in (_LIT if lit else _UNLIT).items():
        if name in outcomes.listed and not (lit and outcomes.mostly_pools and name != "pool-fire"):
            written = {"id": f"{item.id}/escalation", "at": item.id, "frequency": 1.0, "substance": spec.substance}
            written |= {"source": source, "outcomes": [outcomes.listed[name]], "figures": spec.figures}
            return LaterEvent(IncidentSpec.model_validate(written), words, origin)
    return None
