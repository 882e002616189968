# jMAVSim's default quadrotor, which the paper simulated.
format_version: 2
mass_kg: 0.8
inertia_kg_m2: [0.005, 0.005, 0.009]
lever_m: 0.11667
rotor_thrust_n: 4.0
yaw_moment_m: 0.0125
motor_lag_up_s: 0.005
motor_lag_down_s: 0.005
quadratic_drag_kg_m: 0.01
gyro_noise_rad_s: [0.02, 0.02, 0.02]
px4_hover_thrust: 0.5
estimator_lag_s: 0.004
