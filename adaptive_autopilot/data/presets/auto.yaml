# RCAC within what a model, identified in flight, allows. docs/control-law.md gives the reasons.
# P0 counts in the designed gain, and each oscillation period gives way to the designed loop's.
/**:
  ros__parameters:
    format_version: 1
    acceleration_feedforward: true
    adaptation:
      model: {enabled: true}
      regressors: scaled
      filter_lag: 0.4
      memory_s: 6.0
      leakage_s: 30.0
      anti_windup: true
      position:
        p0: 1.0
        dead_zone: 0.03
        oscillation_amplitude: 0.3
        oscillation_period_s: 6.0
      velocity:
        p0: 0.3
        dead_zone: 0.06
        oscillation_amplitude: 0.3
        oscillation_period_s: 3.0
        mask: {d: 0.0, ff: 0.0}
      attitude:
        p0: 1.0
        dead_zone: 0.015
        oscillation_amplitude: 0.05
        oscillation_period_s: 1.5
      rate:
        p0: 0.03
        dead_zone: 0.08
        oscillation_amplitude: 0.25
        oscillation_period_s: 0.45
        mask: {d: 0.0, ff: 0.0}
