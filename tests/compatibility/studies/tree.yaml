gates:
  fire: {and: [spill, ignition]}
  spill: {or: [pipe, hose]}
events: {pipe: 2e-4 /year, hose: 1e-4 /year, ignition: 0.1}
