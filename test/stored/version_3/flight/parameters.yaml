/**:
  ros__parameters:
    format_version: 1
    preset: "auto"
    level: "rates"
    alpha_p: 1.0
    hover_thrust: 0.56
    acceleration_feedforward: true
    adaptation.enabled: true
    adaptation.regressors: "scaled"
    adaptation.memory_s: 30.0
    adaptation.leakage_s: 0.0
    adaptation.variable_forgetting: false
    adaptation.anti_windup: false
    adaptation.filter_lag: 0.0
    adaptation.noise_limit: 0.0
    adaptation.model.enabled: true
    adaptation.model.probing: true
    adaptation.model.sharpness: 0.0
    adaptation.model.floor: 0.8
    adaptation.model.feedforward: true
    adaptation.model.rcac: true
    adaptation.model.disturbance: true
    adaptation.rate.bandwidth: [0.0, 0.0, 0.0]
    adaptation.position.enabled: true
    adaptation.position.p0: 0.01
    adaptation.position.sigma: [1.0, 1.0, 1.0]
    adaptation.position.iir: false
    adaptation.position.dead_zone: 0.0
    adaptation.position.gain_max: [0.0, 0.0, 0.0]
    adaptation.position.oscillation_amplitude: 0.0
    adaptation.position.oscillation_period_s: 1.0
    adaptation.position.mask.p: [1.0, 1.0, 1.0]
    adaptation.position.theta0.p: [0.0, 0.0, 0.0]
    adaptation.velocity.enabled: true
    adaptation.velocity.p0: 0.3
    adaptation.velocity.sigma: [1.0, 1.0, 1.0]
    adaptation.velocity.iir: false
    adaptation.velocity.dead_zone: 0.0
    adaptation.velocity.gain_max: [0.0, 0.0, 0.0]
    adaptation.velocity.oscillation_amplitude: 0.0
    adaptation.velocity.oscillation_period_s: 1.0
    adaptation.velocity.mask.p: [1.0, 1.0, 1.0]
    adaptation.velocity.theta0.p: [0.0, 0.0, 0.0]
    adaptation.velocity.mask.i: [1.0, 1.0, 1.0]
    adaptation.velocity.theta0.i: [0.0, 0.0, 0.0]
    adaptation.velocity.mask.d: [1.0, 1.0, 1.0]
    adaptation.velocity.theta0.d: [0.0, 0.0, 0.0]
    adaptation.velocity.mask.ff: [0.0, 0.0, 0.0]
    adaptation.velocity.theta0.ff: [0.0, 0.0, 0.0]
    adaptation.attitude.enabled: true
    adaptation.attitude.p0: 0.01
    adaptation.attitude.sigma: [1.0, 1.0, 1.0]
    adaptation.attitude.iir: false
    adaptation.attitude.dead_zone: 0.0
    adaptation.attitude.gain_max: [0.0, 0.0, 0.0]
    adaptation.attitude.oscillation_amplitude: 0.0
    adaptation.attitude.oscillation_period_s: 1.0
    adaptation.attitude.mask.p: [1.0, 1.0, 1.0]
    adaptation.attitude.theta0.p: [0.0, 0.0, 0.0]
    adaptation.rate.enabled: true
    adaptation.rate.p0: 0.001
    adaptation.rate.sigma: [1.0, 1.0, 1.0]
    adaptation.rate.iir: false
    adaptation.rate.dead_zone: 0.0
    adaptation.rate.gain_max: [0.0, 0.0, 0.0]
    adaptation.rate.oscillation_amplitude: 0.0
    adaptation.rate.oscillation_period_s: 1.0
    adaptation.rate.mask.p: [1.0, 1.0, 1.0]
    adaptation.rate.theta0.p: [0.0, 0.0, 0.0]
    adaptation.rate.mask.i: [1.0, 1.0, 1.0]
    adaptation.rate.theta0.i: [0.0, 0.0, 0.0]
    adaptation.rate.mask.d: [1.0, 1.0, 1.0]
    adaptation.rate.theta0.d: [0.0, 0.0, 0.0]
    adaptation.rate.mask.ff: [1.0, 1.0, 1.0]
    adaptation.rate.theta0.ff: [0.0, 0.0, 0.0]
    model.effectiveness: [0.0, 0.0, 0.0]
    model.lag_s: [0.05, 0.05, 0.05]
    model.delay_s: [0.005, 0.005, 0.005]
    model.damping: [0.0, 0.0, 0.0]
    model.yaw_lead_s: 0.0
    model.thrust_m_s2: 25.0
    model.hover_thrust: 0.5
    model.drag: 0.0
    model.link_delay_s: 0.03
    model.gyro_noise: [0.002, 0.002, 0.002]
    model.velocity_noise: 0.03
    model.uncertainty: 0.1
    gains.position.p: [0.95, 0.95, 1.0]
    gains.velocity.p: [1.8, 1.8, 4.0]
    gains.velocity.i: [0.4, 0.4, 2.0]
    gains.velocity.d: [0.2, 0.2, 0.0]
    gains.attitude.p: [6.5, 6.5, 2.8]
    gains.rate.p: [0.15, 0.15, 0.2]
    gains.rate.i: [0.2, 0.2, 0.1]
    gains.rate.d: [0.003, 0.003, 0.0]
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
    external.hold_s: 60.0
    external.follow_goals: false
    external.takeoff_height_m: 2.0
    external.geofence: ""
    external.world_frame: "map"
    external.odom_frame: "odom"
    external.body_frame: "base_link"
    safety.after_handover: "land"
    safety.allow_torque: false
    safety.loop_timeout_s: 0.08
    safety.max_stalls: 3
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
    vehicle.airframe: "x500_real"
    vehicle.tune: "px4"
    vehicle.scenario: "nominal"
    vehicle.strength: 1.0
    vehicle.onset_s: -1.0
    vehicle.disturbances: ""
    vehicle.faults: ""
    vehicle.skew_ms: 0.0
    vehicle.hover_thrust: 0.0
    vehicle.resonance_hz: 0.0
    vehicle.resonance_gain: 0.3
    vehicle.battery_sag: 0.0
    vehicle.battery_minutes: 0.0
    vehicle.tipping: false
    vehicle.stored_model: ""
    vehicle.setpoints: "none"
    vehicle.flights: 1
    vehicle.estimator: "rtk"
    vehicle.delay_ms: 8.0
    vehicle.jitter_ms: 0.0
    vehicle.packet_loss: 0.0
    vehicle.odometry_hz: 50.0
    vehicle.seed: 0
    vehicle.lockstep: false
    vehicle.speed: 1.0
    recorder.directory: "flights"
    realtime.priority: 0
    realtime.cpus: ""
