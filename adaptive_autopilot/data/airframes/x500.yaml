# Holybro X500, as PX4's Gazebo model has it. It hovers at 0.73, though PX4 is told 0.60.
format_version: 2
mass_kg: 2.064
inertia_kg_m2: [0.0238, 0.0238, 0.044]  # with the rotors
roll_mix: 0.62  # PX4 is told that the rotors are 0.13 m ahead and 0.21 m to the side
lever_m: 0.174
rotor_thrust_n: 8.54858
thrust_exponent: 2
idle: 0.15
yaw_moment_m: 0.016
motor_lag_up_s: 0.0125
motor_lag_down_s: 0.025
rotor_drag_n_s_m: 0.0806428
gyro_noise_rad_s: [0.02, 0.02, 0.02]
px4_hover_thrust: 0.6
actuator_delay_s: 0.003
estimator_lag_s: 0.004
