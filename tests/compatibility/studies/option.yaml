extends: study.yaml
name: Depot with a safer drum
escalation: false
exceedance: null
layers: {equipment: null, buildings: null}
equipment: null
incidents:
  - {id: leak, frequency: 2e-5}
  - {id: tanker, remove: true}
