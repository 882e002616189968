# A large quadrotor as measured for rl-tools.
format_version: 2
mass_kg: 3.35
inertia_kg_m2: [0.076, 0.073, 0.137]
rotors: 4
lever_m: 0.2256
rotor_thrust_n: 27.9
yaw_moment_m: 0.015
motor_lag_up_s: 0.065
motor_lag_down_s: 0.065
# The rest is assumed.
thrust_exponent: 2
px4_hover_thrust: 0.54
rotor_drag_n_s_m: 0.3859
actuator_delay_s: 0.003
estimator_lag_s: 0.004
rotor_speed_rad_s: 810
vibration_rad_s: 0.04
