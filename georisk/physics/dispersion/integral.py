"""The cloud's bulk equations, marched in time for a whole batch of clouds at once.

One set of equations covers jet, dense and passive phases, and plume and puff: each process is a term that
fades as it stops mattering, so there is no switch between regimes to jump at. The cloud is a box that holds the
whole release at its peak concentration. Its length is what the source has emitted plus what it has spread.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy.special import erf

from georisk.arrays import Array
from georisk.constants import GRAVITY
from georisk.physics.dispersion.atmosphere import CONSTANTS as C
from georisk.physics.dispersion.atmosphere import Atmosphere, BriggsSpread, dyer_heat_gradient
from georisk.physics.dispersion.mixing import AIR_HEAT_CAPACITY, MixingLine
from georisk.physics.dispersion.source import CloudSource

T = TypeVar("T", CloudSource, Atmosphere)

STEPS = 150
_LAST_AGE = 4e5
# An edge is blurred by this share of the cloud's half-width, even where no turbulence has reached it.
EDGE = 0.1
# A grounded cloud's mean height over its depth; and, over that, the heights that set its speed and its mixing
# (van Ulden 1978).
_MEAN_HEIGHT, _WIND_HEIGHT, _MIXING_HEIGHT = 0.73, 0.6, 1.55


class State(NamedTuple):
    """What is marched; or, from ``rates``, how fast each part changes."""

    log_dilution: Array
    x: Array
    wind_run: Array
    height: Array
    half_width: Array
    half_length: Array
    jet_sigma: Array
    shear_sigma: Array
    log_drag: Array
    upward_momentum: Array
    heat: Array


@dataclass(frozen=True)
class History:
    """A cloud at each age (s), which are evenly spaced in the logarithm of age plus ``first_step``.

    ``concentration`` is the peak volume fraction, and ``stretch`` what along-wind spread has already divided it by.
    ``half_length`` is spread by gravity; the sigmas blur the box's edges. ``contact`` runs from 0 aloft to 1 on the
    ground. ``jet_share`` is the part of the mixing that the cloud's own motion causes. ``slant`` is the length
    of its path per metre downwind. ``wind_run`` is how far the wind alone would have carried it.
    """

    first_step: float
    age: Array
    x: Array
    wind_run: Array
    height: Array
    depth: Array
    half_width: Array
    half_length: Array
    jet_sigma: Array
    passive_sigma: Array
    sigma_x: Array
    concentration: Array
    stretch: Array
    temperature: Array
    contact: Array
    puffiness: Array
    richardson: Array
    jet_share: Array
    speed: Array
    slant: Array


def solve(clouds: Sequence[tuple[CloudSource, Atmosphere]]) -> list[History]:
    """Each cloud's history. A cloud's result does not depend on the others in its batch."""
    sources, atmospheres = zip(*clouds, strict=True)
    equations = _Equations(_stacked(sources), _stacked(atmospheres))
    state = equations.start()
    first_step = equations.first_step(state)
    ages = first_step * np.expm1(np.linspace(0, 1, STEPS)[:, None] * np.log1p(_LAST_AGE / first_step))
    records = []
    for step in range(STEPS):
        rates, record = equations.rates(state, ages[step])
        records.append(record)
        if step + 1 < STEPS:
            span = ages[step + 1] - ages[step]
            rates, _ = equations.rates(_advanced(state, rates, span / 2), ages[step] + span / 2)
            state = _advanced(state, rates, span)
    columns = {name: np.array([record[name] for record in records]).T for name in records[0]}
    return [History(float(first_step[i]), **{name: c[i] for name, c in columns.items()}) for i in range(len(clouds))]


def _stacked(items: Sequence[T]) -> T:
    return type(items[0])(
        *(np.array([getattr(item, field.name) for item in items], dtype=float) for field in fields(items[0]))
    )


def _advanced(state: State, rates: State, span: Array) -> State:
    """A falling cloud's rate is relative to its height, so that it settles on the ground and never passes through."""
    moved = State(*(value + span * rate for value, rate in zip(state, rates, strict=True)))
    return moved._replace(
        height=np.where(rates.height < 0, state.height * np.exp(np.minimum(span * rates.height, 0)), moved.height)
    )


def _blurred(half: Array, sigma: Array) -> tuple[Array, Array]:
    """The span that holds a blurred top hat at its peak value, and its relative growth per metre of sigma."""
    ratio = half / (np.sqrt(2) * sigma)
    peak = erf(ratio)
    return 2 * half / peak, 2 / np.sqrt(np.pi) * ratio * np.exp(-(ratio**2)) / (peak * sigma)


class _Equations:
    def __init__(self, source: CloudSource, air: Atmosphere) -> None:
        self.source: Any = source
        self.air: Any = air
        self.line = MixingLine(source, air)
        self.stanton = C.forced_convection * (air.friction_velocity / air.wind(10.0)) ** 2
        self.spread, self.eddy_speed = BriggsSpread(air.class_position, air.roughness), air.vertical_turbulence
        self.inertia = source.inertia
        self.first_dilution = np.log1p(source.air)
        self.wind = self.air.wind(self.source.height + 1)
        # The air's buoyancy frequency where a plume rises, from the temperature gradient of similarity theory.
        self.stratification = np.sqrt(5) * air.friction_velocity * np.maximum(air.inverse_length, 0) / C.von_karman

    def start(self) -> State:
        """As wide as its source, or as a square section (for a puff, a cylinder as tall as its radius) needs."""
        source, zero = self.source, 0 * self.source.mass
        volume = source.mass * (1 + source.air) / self.line.at(1 + source.air)[0]
        for _ in range(6):
            speed = np.hypot(self.wind + source.inertia * (source.speed_along - self.wind), source.speed_up)
            side = np.cbrt(volume * 8 / np.pi)
            for _ in range(12):
                side = np.sqrt(side * np.sqrt(volume / (speed * source.duration + side * np.pi / 8)))
            side = np.maximum(side, source.width)
            puffiness = side**2 / (side**2 + (speed * source.duration) ** 2)
            half_length, half_width = puffiness * side / 2, side / 2 * (1 - puffiness * (1 - np.pi / 4))
            depth = volume / (2 * half_width * (speed * source.duration + 2 * half_length))
            self.wind = np.sqrt(self.wind * self.air.wind(self._wind_height(source.height, depth)))
        # A release too short to be drawn out into a plume starts from rest, as a puff does.
        self.inertia = np.maximum(source.inertia, puffiness)
        momentum = source.speed_up * (1 + source.air)
        return State(
            self.first_dilution, zero, zero, source.height, half_width, half_length, zero, zero, zero, momentum, zero
        )

    def first_step(self, state: State) -> Array:
        """A small part of the shortest time in which anything changes."""
        rates, record = self.rates(state, 0 * state.x)
        size = np.minimum(state.half_width, 10 * record["depth"])
        fall = np.sqrt(np.abs(rates.upward_momentum) * np.exp(-state.log_dilution) / size)
        fastest = rates.log_dilution + fall + (rates.half_width + record["speed"]) / state.half_width
        return np.minimum(0.3 / fastest, 10.0)

    @staticmethod
    def _wind_height(height: Array, depth: Array) -> Array:
        return np.hypot(height, _WIND_HEIGHT * _MEAN_HEIGHT * depth)

    def rates(self, state: State, age: Array) -> tuple[State, dict[str, Array]]:
        source, air, friction = self.source, self.air, self.air.friction_velocity
        dilution = np.exp(state.log_dilution)
        density, mixed = self.line.at(dilution)
        capacity = (source.heat_capacity + (dilution - 1) * AIR_HEAT_CAPACITY) / dilution
        temperature = mixed + np.clip(state.heat / dilution, 0, np.maximum(air.temperature - mixed, 0))
        density = density * mixed / temperature
        heaviness = GRAVITY * (density / self.line.air_density - 1)

        passive_sigma, passive_growth = self.spread.lateral(state.wind_run)
        sigma_y = np.sqrt(state.jet_sigma**2 + passive_sigma**2 + (EDGE * state.half_width) ** 2)
        sigma_x = np.sqrt(sigma_y**2 + state.shear_sigma**2)
        width, widening = _blurred(state.half_width, sigma_y)
        kept = self.inertia * np.exp(self.first_dilution - state.log_dilution - state.log_drag)
        free_rise = state.upward_momentum / dilution
        volume, rise = source.mass * dilution / density, free_rise
        # Depth, length and the wind that carries the cloud depend on each other; the last step's wind starts the
        # search.
        for last in (False, True):
            along = self.wind + kept * (source.speed_along - self.wind)
            speed = np.hypot(along, rise)
            emitted = speed * source.duration
            length, lengthening = _blurred(emitted / 2 + state.half_length, sigma_x)
            depth = volume / (width * length)
            if not last:
                self.wind = self.wind**0.2 * air.wind(self._wind_height(state.height, depth)) ** 0.8
                headroom = np.clip(2 - 2 * state.height / air.mixing_height, 0, 1)
                rise = free_rise * np.where(free_rise < 0, state.height / (state.height + 0.3 * depth), headroom)
        passive_growth = passive_growth * self.wind
        contact = np.exp(-((2.6 * state.height / depth) ** 1.75))
        puffiness = 1 / (1 + (emitted / width) ** 2)

        chill = np.maximum(air.temperature - temperature, 0)
        drag = np.minimum((friction / self.wind) ** 2, C.greatest_drag)
        heat_flux = (
            contact
            * chill
            * np.maximum(C.natural_convection * np.cbrt(chill), density * capacity * self.stanton * self.wind)
        )
        convection = np.cbrt(GRAVITY * heat_flux * depth / (density * capacity * temperature))
        weight = contact * np.maximum(heaviness, 0) * depth
        richardson = weight / (friction**2 + (0.25 * convection) ** 2)
        stirring = np.hypot(friction, 0.25 * convection)

        # The cloud's weight drives its front against the air's resistance and the ground's friction.
        resistance = drag * self.wind * state.half_width / depth / 2
        front = weight / (resistance + np.sqrt(resistance**2 + weight / C.front_froude**2))
        # Only a front that inertia holds back has a head to roll air in; one that creeps against friction has none.
        head = front**2 / (C.front_froude**2 * weight + 1e-30)
        edge_mixing = C.edge_entrainment * front * head * (2 * puffiness / length + np.pi / 2 / width)

        slip = kept * (source.speed_along - self.wind)
        heading = np.maximum(speed, 1e-9)
        axial, across = np.abs(slip * along + rise**2) / heading, np.abs(self.wind * rise) / heading
        jet_speed = (1 - puffiness) * C.jet_entrainment * axial * np.sqrt(self.line.air_density / density)
        jet_speed = jet_speed + C.crossflow_entrainment * np.hypot(
            (1 - puffiness) * across, puffiness * np.hypot(rise, np.maximum(slip, 0)) / 2
        )
        jet_mixing = jet_speed * ((2 - contact) / depth / (1 + 5 * weight / (axial**2 + across**2 + 1e-12)) + 2 / width)

        growth = self._vertical_growth(state, depth, contact, stirring, richardson)
        # A deepening passive plume also gathers speed, and the air that goes with it.
        gathering = (1 - puffiness) * contact * (1 - kept) * emitted / length * self._wind_exponent(state.height, depth)
        shear = C.along_wind_spread * friction * contact / np.sqrt(1 + C.richardson_damping * richardson)
        ambient_mixing = (
            growth / depth * (1 + gathering / (1 + C.richardson_damping * richardson))
            + widening * passive_sigma * passive_growth / sigma_y
        )
        ambient_mixing += lengthening * (passive_sigma * passive_growth + state.shear_sigma * shear) / sigma_x
        # The jet and the front stir the same edges, so the stronger prevails.
        own_mixing = np.hypot(jet_mixing, edge_mixing)
        mixing = own_mixing + ambient_mixing

        braking = contact * drag * (np.abs(along) + self.wind) / depth
        # A slowing jet swells, half of it sideways.
        swelling = (1 - puffiness) * np.maximum(slip * along + rise**2, 0) / heading**2 * own_mixing / 2
        # A jet stays about round, or half round on the ground: one that has grown tall spreads the faster.
        tallness = np.clip(depth / (width * (1 - contact / 2)), 0, 2) ** 2
        broadening = (2 * jet_speed / width + swelling) * tallness
        lift = np.maximum(-heaviness, 0) * depth / (C.lift_off * friction**2)
        free = np.where(
            heaviness > 0, 1 - contact, (1 - contact / (1 + lift**2)) * np.exp(-((self.stratification * age / 2) ** 2))
        )
        # The air that the cloud must push aside is more the flatter it is.
        acceleration = -heaviness * free / (density / self.line.air_density + width / depth)
        rates = State(
            log_dilution=mixing,
            x=along,
            wind_run=np.asarray(self.wind),
            height=np.where(free_rise < 0, free_rise / (state.height + 0.3 * depth), rise),
            half_width=front * (1 - puffiness * (1 - np.pi / 4)),
            half_length=front * puffiness,
            jet_sigma=broadening
            / np.maximum(widening, 0.5 / state.half_width * np.minimum(state.half_width / sigma_y, 1)),
            shear_sigma=shear,
            log_drag=np.minimum(braking, 3 / (age + 1e-9)),
            upward_momentum=acceleration * dilution,
            heat=heat_flux / (density * capacity * depth) * dilution,
        )
        record = {
            "age": age,
            "x": state.x,
            "wind_run": state.wind_run,
            "height": state.height,
            "depth": depth,
            "half_width": state.half_width,
            "half_length": state.half_length,
            "jet_sigma": state.jet_sigma,
            "passive_sigma": passive_sigma,
            "sigma_x": sigma_x,
            "concentration": 1 / (1 + (dilution - 1) * source.molar_mass / self.line.air_molar_mass),
            "stretch": length / (emitted + 2 * state.half_length),
            "temperature": temperature,
            "contact": contact,
            "puffiness": puffiness,
            "richardson": richardson,
            "jet_share": jet_mixing / np.maximum(mixing, 1e-30),
            "speed": speed,
            "slant": speed / np.maximum(along, 1e-9),
        }
        return rates, record

    def _vertical_growth(self, state: State, depth: Array, contact: Array, stirring: Array, richardson: Array) -> Array:
        """How fast the air deepens the cloud (m/s): by similarity on the ground, and by Briggs's σz aloft."""
        air = self.air
        level = _MIXING_HEIGHT * np.hypot(state.height, _MEAN_HEIGHT * depth)
        # The air's stratification and the cloud's own both resist mixing.
        gradient = dyer_heat_gradient(np.minimum(level, air.mixing_height) * air.inverse_length)
        resistance = gradient + C.richardson_damping * richardson
        grounded = C.vertical_growth * stirring / resistance * np.minimum(self.wind / air.wind(level), 1)
        # Similarity would let a deep cloud in convection outrun the eddies that carry it.
        grounded = np.minimum(grounded, np.sqrt(np.pi / 2) * np.maximum(self.eddy_speed, stirring))
        aloft = np.sqrt(2 * np.pi) * self.spread.vertical_growth(state.wind_run) * self.wind * gradient / resistance
        room = np.maximum(1 - (depth / air.mixing_height) ** 2, 0)
        return (aloft + contact * (grounded - aloft)) * room

    def _wind_exponent(self, height: Array, depth: Array) -> Array:
        level = self._wind_height(height, depth)
        return np.log(self.air.wind(1.1 * level) / self.air.wind(level)) / np.log(1.1)
