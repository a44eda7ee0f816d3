format_version: 1
tests:
  # Nabtesco, RA Series, rates the RA-20E so: 6000 h · 15/12 · (167/110.15)^(10/3).
  - name: A data sheet gives the life that its catalog does
    reducer: {kind: cycloidal, ratio: 160, rated_torque_nm: 167, rated_speed_rpm: 15, rated_life_h: 6000,
      continuous_output_speed_rpm: 6}
    duty:
      segments: [{time_s: 1, speed_rpm: 12, torque_nm: 110.15}, {time_s: 1, speed_rpm: 0, torque_nm: 0}]
    expect:
      quantities: {life_moving_h: 30031}
      checks: {average_torque: SKIPPED, average_speed: PASS}
