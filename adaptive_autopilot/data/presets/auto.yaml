# RCAC moves the gains, under a ceiling from a model that is identified in flight.
# docs/control-law.md gives the reasons.
/**:
  ros__parameters:
    format_version: 1
    acceleration_feedforward: true
    adaptation:
      model: {enabled: true}
      regressors: scaled
      control_penalty: 0.2
      memory_s: 10.0
      anti_windup: true
      position: {p0: 30.0}
      velocity: {p0: 100.0}
      attitude: {p0: 10000.0}
      rate: {p0: 0.3}
