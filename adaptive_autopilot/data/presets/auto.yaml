# Gains from a model identified in flight, each change verified, and RCAC in the feedforward.
# docs/control-law.md gives the reasons.
/**:
  ros__parameters:
    format_version: 1
    acceleration_feedforward: true
    adaptation:
      model: {enabled: true}
      regressors: scaled
      memory_s: 30.0
      velocity:
        p0: 0.3
