"""A protective system: one tested or repaired component, or several channels that vote."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Discriminator, Tag, model_validator

from georisk import units
from georisk.findings import INPUT, RANGE, InputError, caution
from georisk.study.fields import Share, Spec, bounded, lenient

# Seconds in the year that units are converted with.
YEAR = 365.25 * 86400
_FIT = 1e-9 * YEAR / 3600
_FAILURE_RATE = units.Kind("failure rate", units.FREQUENCY.unit, "5e-7 /h")
_MOST_FAILURES_PER_CYCLE = 0.1


def _failure_rate(written: object) -> float:
    number, unit = units.split_quantity(written, _FAILURE_RATE.example)
    rate = number * _FIT if unit.upper() == "FIT" else units.to_si(written, _FAILURE_RATE)
    if not unit and 0 < rate < 1e-4:
        caution(
            INPUT("failure-rate-without-unit"),
            f"The failure rate {rate:g} has no unit, so it is per year. If it is per hour, write {rate:g} /h.",
        )
    return bounded(written, rate, _FAILURE_RATE, 0, 1e6)


def _time(usually_above: float, low: float = 0.0) -> BeforeValidator:
    """Data sheets give hours, so a small bare number is probably not the seconds that it is read as."""

    def read(written: object) -> float:
        seconds = bounded(written, units.to_si(written, units.TIME), units.TIME, low, 1e10)
        if 0 < seconds < usually_above and not units.split_quantity(written, units.TIME.example)[1]:
            caution(
                INPUT("time-without-unit"),
                f"The time {seconds:g} has no unit, so it is in seconds. If it is in hours, write {seconds:g} h.",
            )
        return seconds

    return BeforeValidator(read)


FailureRate = Annotated[float, BeforeValidator(_failure_rate)]
Interval = Annotated[float, _time(5 * 86400, low=1)]
Downtime = Annotated[float, _time(600)]
Voting = Annotated[Literal["1oo1", "1oo2", "2oo2", "2oo3"], lenient(str.lower)]


class ProtectiveSystem(Spec):
    """``failure_rate`` is one channel's dangerous failures per year; times are in seconds.

    Diagnostics reveal the share ``coverage`` of failures at once, and the rest wait for the next test. With no
    ``test_interval``, every failure is revealed at once.
    """

    failure_rate: FailureRate
    test_interval: Interval | None = None
    repair_time: Downtime | None = None
    restoration_time: Downtime | None = None
    test_duration: Downtime | None = None
    coverage: Share | None = None
    voting: Voting | None = None
    common_cause: Share | None = None
    common_cause_detected: Share | None = None

    @property
    def revealed_share(self) -> float:
        return float(self.test_interval is None) if self.coverage is None else self.coverage

    @property
    def revealed_downtime(self) -> float:
        return (self.repair_time or 0.0) if self.restoration_time is None else self.restoration_time

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if problems := self._problems():
            raise InputError(" Also, ".join(problems))
        cycle = (self.test_interval or 0.0) + max(self.repair_time or 0.0, self.revealed_downtime)
        exposure = (1 - self.revealed_share) * cycle + self.revealed_share * self.revealed_downtime
        if self.voting and (failures := self.failure_rate * exposure / YEAR) > _MOST_FAILURES_PER_CYCLE:
            caution(
                RANGE("iec-61508-frequent-failures"),
                f"A channel of a {self.voting} system fails {failures:.2g} times in a test interval or repair. The "
                f"IEC 61508-6 formulas hold up to about {_MOST_FAILURES_PER_CYCLE}, and overstate the unavailability "
                "beyond.",
            )
        return self

    def _problems(self) -> list[str]:
        problems = []
        has_repair = self.repair_time is not None or self.restoration_time is not None
        if self.test_interval is None:
            if self.coverage != 1 and (self.voting or self.coverage is not None or self.test_duration is not None):
                problems.append("hidden failures last until a test. Give a test_interval, or coverage: 1 for none.")
            elif not has_repair:
                problems.append("give a test_interval for a tested component, or a repair_time for a repaired one.")
        elif self.coverage and not has_repair:
            problems.append("failures that diagnostics reveal last until they are repaired. Give a repair_time.")
        if self.voting in {"1oo2", "2oo3"} and self.common_cause is None:
            problems.append(f"{self.voting} needs common_cause, the share of failures that strike every channel.")
        if self.voting is None and (self.common_cause is not None or self.common_cause_detected is not None):
            problems.append("a common cause needs several channels. Give their voting, like 1oo2.")
        if self.test_duration is not None and self.voting:
            problems.append("the formulas for voting have no test_duration. Make the bypass an event of a fault tree.")
        return problems


def describes_system(written: object) -> bool:
    if isinstance(written, dict):
        return not ProtectiveSystem.model_fields.keys().isdisjoint(written)
    return isinstance(written, ProtectiveSystem)


Unavailability = Annotated[
    Annotated[Share, Tag("<share>")] | Annotated[ProtectiveSystem, Tag("<system>")],
    Discriminator(lambda written: "<system>" if isinstance(written, dict | ProtectiveSystem) else "<share>"),
]
