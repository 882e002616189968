# The ARPL racer as measured for rl-tools.
format_version: 2
mass_kg: 0.782
inertia_kg_m2: [0.00177, 0.00138, 0.00295]
rotors: 4
lever_m: 0.0884
rotor_thrust_n: 7.6
yaw_moment_m: 0.006
motor_lag_up_s: 0.033
motor_lag_down_s: 0.033
# The rest is assumed.
thrust_exponent: 2
px4_hover_thrust: 0.50
rotor_drag_n_s_m: 0.0973
actuator_delay_s: 0.003
estimator_lag_s: 0.004
rotor_speed_rad_s: 2250
vibration_rad_s: 0.04
