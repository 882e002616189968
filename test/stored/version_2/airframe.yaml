# The Neo11 hexacopter, with the values of the RotorS simulator.
format_version: 2
mass_kg: 3.42
inertia_kg_m2: [0.061, 0.069, 0.149]
rotors: 6
lever_m: 0.2051
rotor_thrust_n: 13.9
yaw_moment_m: 0.017
motor_lag_up_s: 0.018
motor_lag_down_s: 0.018
# The rest is assumed.
thrust_exponent: 2
px4_hover_thrust: 0.63
rotor_drag_n_s_m: 0.2247
actuator_delay_s: 0.003
estimator_lag_s: 0.004
rotor_speed_rad_s: 990
vibration_rad_s: 0.04
