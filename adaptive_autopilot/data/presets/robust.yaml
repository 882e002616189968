# Adaptation that can be left on. docs/control-law.md gives the reason for each part.
/**:
  ros__parameters:
    format_version: 1
    mission: {slows_down: false}
    acceleration_feedforward: true
    adaptation:
      regressors: scaled
      filter_lag: 0.4
      memory_s: 6.0
      leakage_s: 100.0
      variable_forgetting: true
      anti_windup: true
      noise_limit: 0.07
      position:
        p0: 1.0
        dead_zone: 0.02
        gain_max: [1.5, 1.5, 2.0]
        oscillation_amplitude: 0.3
        oscillation_period_s: 6.0
      velocity:
        p0: 2.0
        dead_zone: 0.04
        gain_max: [3.2, 3.2, 7.0]
        oscillation_amplitude: 0.3
        oscillation_period_s: 3.0
        mask: {d: 0.0, ff: 1.0}
      attitude:
        p0: 100.0
        dead_zone: 0.01
        gain_max: [8.0, 8.0, 2.8]
        oscillation_amplitude: 0.05
        oscillation_period_s: 1.0
      rate:
        p0: 0.001
        dead_zone: 0.04
        bandwidth: [20.0, 20.0, 4.0]
        gain_max: 0.8
        oscillation_amplitude: 0.25
        oscillation_period_s: 0.45
        mask: {ff: 0.0}
