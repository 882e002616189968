# What x500.launch.py starts from: a cautious first flight. Copy it, edit the copy, and pass it as
# params:=FILE. docs/parameters.md lists every parameter.
/**:
  ros__parameters:
    format_version: 1
    preset: auto
    level: rates  # fly `position` first
    alpha_p: 1.0
    hover_thrust: 0.5  # PX4's MPC_THR_HOVER; px4_params:= replaces it with the true value
    mission:
      source: hover
      speed_m_s: 2.0
    safety:
      after_handover: hold
      max_error_m: 3.0
      max_height_m: 30.0
      max_distance_m: 50.0
