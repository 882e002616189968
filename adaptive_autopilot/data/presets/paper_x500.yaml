# The law that Goel et al. flew on their X500: Table II, without the roll-rate P gain that diverged.
/**:
  ros__parameters:
    format_version: 1
    mission: {slows_down: false}
    acceleration_feedforward: false
    adaptation:
      regressors: flown
      position: {p0: 0.01, sigma: 1.0}
      velocity: {p0: 0.001, sigma: 1.0}
      attitude: {p0: 0.01, sigma: 1.0}
      rate: {p0: 0.0001, sigma: 1.0, mask: {p: [0.0, 1.0, 1.0]}}
