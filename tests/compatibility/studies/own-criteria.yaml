version: 1
title: The depot's own criteria
origin: Invented
classes:
  - {id: homes, label: homes, uses: [residential, school], standing: given}
zones:
  - {id: limit, label: Individual risk above 1e-5 a year, level: 1e-5, standing: given, unacceptable: [homes, fence]}
societal:
  - id: limit
    label: 1e-3/N
    verdict_above: unacceptable
    points: [[1, 1e-3], [1000, 1e-6]]
    standing: given
