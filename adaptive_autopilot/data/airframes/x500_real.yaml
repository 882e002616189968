# A Holybro X500 as measured for rl-tools; the yaw moment is Gazebo's.
format_version: 2
mass_kg: 2.0
inertia_kg_m2: [0.0217, 0.0213, 0.0394]
rotors: 4
lever_m: 0.1768
rotor_thrust_n: 15.9
yaw_moment_m: 0.016
motor_lag_up_s: 0.054
motor_lag_down_s: 0.054
# The rest is assumed.
thrust_exponent: 2
px4_hover_thrust: 0.56
rotor_drag_n_s_m: 0.2251
actuator_delay_s: 0.003
estimator_lag_s: 0.004
rotor_speed_rad_s: 1020
vibration_rad_s: 0.04
