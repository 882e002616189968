# The regressors of the paper's equations, with Table I. For study only: it crashes in simulation.
/**:
  ros__parameters:
    format_version: 1
    mission: {slows_down: false}
    acceleration_feedforward: false
    adaptation:
      regressors: printed
      position: {p0: 0.01, sigma: 1.0}
      velocity: {p0: 0.001, sigma: 1.0}
      attitude: {p0: 0.01, sigma: 1.0}
      rate: {p0: 0.001, sigma: 1.0}
