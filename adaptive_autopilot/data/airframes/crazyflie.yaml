# A Crazyflie as measured for rl-tools.
format_version: 2
mass_kg: 0.027
inertia_kg_m2: [0.0000103, 0.0000111, 0.0000195]
rotors: 4
lever_m: 0.0283
rotor_thrust_n: 0.13
yaw_moment_m: 0.0047
motor_lag_up_s: 0.072
motor_lag_down_s: 0.072
# The rest is assumed.
thrust_exponent: 2
px4_hover_thrust: 0.71
rotor_drag_n_s_m: 0.0024
actuator_delay_s: 0.003
estimator_lag_s: 0.004
rotor_speed_rad_s: 2550
vibration_rad_s: 0.04
