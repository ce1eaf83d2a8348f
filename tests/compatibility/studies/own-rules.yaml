version: 1
origin: The depot's own practice
extends: purple_book
figures:
  liquid_discharge_coefficient: {value: 0.7, standing: given}
