/**:
  ros__parameters:
    format_version: 1
    preset: "auto"
    level: "rates"
    alpha_p: 1.0
    hover_thrust: 0.63
    acceleration_feedforward: true
    adaptation.enabled: true
    adaptation.regressors: "scaled"
    adaptation.memory_s: 6.0
    adaptation.leakage_s: 30.0
    adaptation.variable_forgetting: false
    adaptation.anti_windup: true
    adaptation.filter_lag: 0.4
    adaptation.noise_limit: 0.0
    adaptation.model.enabled: true
    adaptation.model.probing: true
    adaptation.model.sharpness: 0.0
    adaptation.model.floor: 0.8
    adaptation.model.feedforward: true
    adaptation.model.disturbance: true
    adaptation.rate.bandwidth: [0.0, 0.0, 0.0]
    adaptation.position.enabled: true
    adaptation.position.p0: 1.0
    adaptation.position.sigma: [1.0, 1.0, 1.0]
    adaptation.position.iir: false
    adaptation.position.dead_zone: 0.03
    adaptation.position.gain_max: [0.0, 0.0, 0.0]
    adaptation.position.oscillation_amplitude: 0.3
    adaptation.position.oscillation_period_s: 6.0
    adaptation.position.mask.p: [1.0, 1.0, 1.0]
    adaptation.position.theta0.p: [0.0, 0.0, 0.0]
    adaptation.velocity.enabled: true
    adaptation.velocity.p0: 0.3
    adaptation.velocity.sigma: [1.0, 1.0, 1.0]
    adaptation.velocity.iir: false
    adaptation.velocity.dead_zone: 0.06
    adaptation.velocity.gain_max: [0.0, 0.0, 0.0]
    adaptation.velocity.oscillation_amplitude: 0.3
    adaptation.velocity.oscillation_period_s: 3.0
    adaptation.velocity.mask.p: [1.0, 1.0, 1.0]
    adaptation.velocity.theta0.p: [0.0, 0.0, 0.0]
    adaptation.velocity.mask.i: [1.0, 1.0, 1.0]
    adaptation.velocity.theta0.i: [0.0, 0.0, 0.0]
    adaptation.velocity.mask.d: [0.0, 0.0, 0.0]
    adaptation.velocity.theta0.d: [0.0, 0.0, 0.0]
    adaptation.velocity.mask.ff: [0.0, 0.0, 0.0]
    adaptation.velocity.theta0.ff: [0.0, 0.0, 0.0]
    adaptation.attitude.enabled: true
    adaptation.attitude.p0: 1.0
    adaptation.attitude.sigma: [1.0, 1.0, 1.0]
    adaptation.attitude.iir: false
    adaptation.attitude.dead_zone: 0.015
    adaptation.attitude.gain_max: [0.0, 0.0, 0.0]
    adaptation.attitude.oscillation_amplitude: 0.05
    adaptation.attitude.oscillation_period_s: 1.5
    adaptation.attitude.mask.p: [1.0, 1.0, 1.0]
    adaptation.attitude.theta0.p: [0.0, 0.0, 0.0]
    adaptation.rate.enabled: true
    adaptation.rate.p0: 0.03
    adaptation.rate.sigma: [1.0, 1.0, 1.0]
    adaptation.rate.iir: false
    adaptation.rate.dead_zone: 0.08
    adaptation.rate.gain_max: [0.0, 0.0, 0.0]
    adaptation.rate.oscillation_amplitude: 0.25
    adaptation.rate.oscillation_period_s: 0.45
    adaptation.rate.mask.p: [1.0, 1.0, 1.0]
    adaptation.rate.theta0.p: [0.0, 0.0, 0.0]
    adaptation.rate.mask.i: [1.0, 1.0, 1.0]
    adaptation.rate.theta0.i: [0.0, 0.0, 0.0]
    adaptation.rate.mask.d: [0.0, 0.0, 0.0]
    adaptation.rate.theta0.d: [0.0, 0.0, 0.0]
    adaptation.rate.mask.ff: [0.0, 0.0, 0.0]
    adaptation.rate.theta0.ff: [0.0, 0.0, 0.0]
    model.effectiveness: [198.78475717773338, 178.16097895765472, 11.729850296938926]
    model.lag_s: [0.019135179908774044, 0.019135179908774044, 0.019118160637159227]
    model.delay_s: [0.005365451069066104, 0.005365451069066104, 0.005365451069066104]
    model.damping: [0.4322102283946941, 0.2738322353389346, 0.9029458800516712]
    model.yaw_lead_s: 0.0
    model.thrust_m_s2: 30.879573745244294
    model.hover_thrust: 0.6235725535045936
    model.drag: 0.2485722118314449
    model.link_delay_s: 0.019739918830219264
    model.gyro_noise: [0.003892370073148513, 0.004261127975635473, 0.00512936961687206]
    model.velocity_noise: 0.028191926660707217
    model.uncertainty: 0.1
    gains.position.p: [0.936, 0.936, 1.0]
    gains.velocity.p: [1.8, 1.8, 4.0]
    gains.velocity.i: [0.405, 0.405, 2.0]
    gains.velocity.d: [0.2, 0.2, 0.0]
    gains.attitude.p: [6.5, 6.5, 2.654867256637168]
    gains.rate.p: [0.12175264334870543, 0.13772020313214223, 0.43997068650164983]
    gains.rate.i: [0.24350528669741087, 0.27544040626428445, 0.2336127538946813]
    gains.rate.d: [0.000986196411124514, 0.001115533645370352, 0.0]
    gains.rate.ff: [0.0, 0.0, 0.0]
    gains.yaw_weight: 0.4
    limits.horizontal_speed_m_s: 12.0
    limits.climb_speed_m_s: 3.0
    limits.descent_speed_m_s: 1.5
    limits.tilt_deg: 45.0
    limits.thrust_min: 0.12
    limits.thrust_max: 1.0
    limits.thrust_margin: 0.3
    limits.rates_deg_s: [220.0, 220.0, 200.0]
    limits.rate_integral: [0.3, 0.3, 0.3]
    filters.velocity_derivative_hz: 5.0
    filters.gyro_sample_hz: 2000.0
    filters.gyro_hz: 40.0
    filters.gyro_derivative_hz: 30.0
    filters.yaw_torque_hz: 2.0
    mission.source: "flown/missions/hop"
    mission.duration_s: 0.0
    mission.auto_start: false
    mission.true_coordinates: true
    mission.speed_m_s: 3.0
    mission.climb_speed_m_s: 1.5
    mission.descent_speed_m_s: 1.0
    mission.landing_speed_m_s: 0.7
    mission.acceleration_m_s2: 3.0
    mission.jerk_m_s3: 4.0
    mission.yaw_rate_deg_s: 45.0
    mission.acceptance_radius_m: 0.5
    mission.acceptance_yaw_deg: 12.0
    mission.waypoint_timeout_s: 60.0
    external.timeout_s: 1.0
    external.takeoff_height_m: 2.0
    external.geofence: ""
    external.world_frame: "map"
    external.body_frame: "base_link"
    safety.after_handover: "land"
    safety.allow_torque: false
    safety.loop_timeout_s: 0.08
    safety.max_tilt_deg: 60.0
    safety.max_error_m: 10.0
    safety.max_height_m: 120.0
    safety.max_distance_m: 500.0
    px4.system_id: 1
    px4.alpha_p: 1.0
    px4.release: "1.16"
    px4.simulated_time: false
    px4.topic_suffixes: true
    px4.offboard_loss_s: 0.5
    vehicle.airframe: "flown/airframes/airframe.yaml"
    vehicle.tune: "px4"
    vehicle.scenario: "nominal"
    vehicle.strength: 1.0
    vehicle.onset_s: -1.0
    vehicle.faults: ""
    vehicle.estimator: "rtk"
    vehicle.delay_ms: 8.0
    vehicle.odometry_hz: 50.0
    vehicle.seed: 0
    vehicle.lockstep: false
    vehicle.speed: 1.0
    recorder.directory: "flights"
    realtime.priority: 0
    realtime.cpus: ""
