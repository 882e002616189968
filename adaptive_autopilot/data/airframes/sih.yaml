# PX4's own SIH quadrotor: slow motors, much drag and a noisy gyro.
format_version: 2
mass_kg: 1.0
inertia_kg_m2: [0.025, 0.025, 0.030]
lever_m: 0.2
rotor_thrust_n: 5.0
yaw_moment_m: 0.02
motor_lag_up_s: 0.05
motor_lag_down_s: 0.05
linear_drag_n_s_m: 1.0
angular_drag_n_m_s: 0.025
gyro_noise_rad_s: [0.14, 0.07, 0.03]
px4_hover_thrust: 0.5
estimator_lag_s: 0.004
