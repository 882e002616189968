# The law that Goel et al. flew, with Table I of their paper.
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
      rate: {p0: 0.001, sigma: 1.0}
