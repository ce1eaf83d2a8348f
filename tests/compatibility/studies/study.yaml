# As written for release 0.1.0. Do not bring it up to date.
version: 1
name: Depot
layers:
  equipment: equipment.geojson
  releases: releases.geojson
  boundary: boundary.geojson
  population: {path: population.geojson, complete: true}
  land_use: land_use.geojson
  receptors: receptors.geojson
  buildings: buildings.geojson
  transects: transects.geojson
weather:
  temperature: 15 degC
  wind_from: {N: 0.1, E: 0.2, S: 0.3, W: 0.4}
  classes:
    - {id: D5, stability: D, wind_speed: 5 m/s, probability: 1}
grid: {cell_size: 20 m}
rules: own-rules.yaml
criteria: [netherlands, own-criteria.yaml]
escalation: true
exceedance: {frequencies: [1e-6]}
equipment:
  T1: {deluge: true}
incidents:
  - id: leak
    at: drum
    substance: chlorine
    frequency: 1e-4
    source: {type: continuous, rate: 3 kg/s, duration: 10 min}
    outcomes:
      - {id: plume, effect: {model: gaussian_plume}, harm: {probit: {a: -8.29, b: 0.92, n: 2, concentration: ppm}}}
  - id: tanker
    at: road
    frequency: 2e-6
    outcomes:
      - {id: fire, zone: {shape: circle, radius: 90 m}}
