extends: option.yaml
name: A neighbour
incidents:
  - {id: leak, frequency: 1e-5}
