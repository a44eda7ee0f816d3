# What holds for any reducer that a user describes by its data sheet. Every figure is a key of the
# `reducer` block. The pack of each kind defines life_exponent, limits_mean_torque,
# mean_torque_limit_nm and judged_mean_speed_rpm.
format_version: 1
pack: generic-common
title: Rules for any reducer with a data sheet
includes: [common]

figures:
  rated_speed_rpm: {unit: rpm, about: It is the output speed that goes with the rated torque.}
  rated_input_speed_rpm: {unit: rpm, about: It may stand in place of rated_speed_rpm.}
  rated_life_h: {unit: h, about: It is the L10 life at the rated torque and speed.}
  stated_life_exponent: {about: It is the key life_exponent.}
  reliability_factor: {about: The rated life is for 90 % reliability; ask the maker for a factor.}
  max_average_torque_nm: {unit: Nm, about: It is the limit of the average torque.}
  accel_torque_nm: {unit: Nm, about: "It is the limit at start and stop, or the repeated peak torque."}
  momentary_torque_nm: {unit: Nm, about: It is the limit in an emergency stop.}
  allowed_shocks: {about: Ask the maker how often the reducer may take such a stop.}
  max_output_speed_rpm: {unit: rpm, about: It is the highest speed of the output.}
  max_input_speed_rpm: {unit: rpm, about: It may stand in place of max_output_speed_rpm.}
  continuous_output_speed_rpm: {unit: rpm, about: It is the limit of the average output speed.}
  max_average_input_speed_rpm: {unit: rpm, about: It may stand in place of continuous_output_speed_rpm.}
  allowable_moment_nm: {unit: Nm, about: It is the limit of the tilting moment on the output bearing.}
  momentary_moment_nm: {unit: Nm, about: It is the limit of that moment in an emergency stop.}
  bearing_offset_mm:
    unit: mm
    about: It is what the maker adds to a radial force's distance from the output face.
  allowable_radial_n: {unit: N, about: It is the limit of the radial force.}
  allowable_thrust_n: {unit: N, about: It is the limit of the axial force.}
  allowable_input_radial_n: {unit: N, about: It is the limit of a belt's pull on the input.}
  bore_mm: {unit: mm, about: It is the largest motor shaft that the input takes.}
  tilting_rigidity_nm_per_arcmin: {unit: Nm/arcmin, about: It is the output bearing's moment rigidity.}
  torsional_rigidity_nm_per_arcmin: {unit: Nm/arcmin, about: "Where several are given, take the lowest."}
  lost_motion_arcmin: {unit: arcmin, about: It is on the data sheet.}
  efficiency_percent: {unit: "%", about: "Take it at this duty's torque, speed and temperature."}
  input_inertia_kgcm2: {unit: kg·cm², about: It is the reducer's own inertia at its input.}
  mass_kg: {unit: kg, about: It is on the data sheet.}
  hollow_shaft: {about: It is 1 with a hollow shaft and otherwise 0.}
  right_angle: {about: It is 1 with a right-angle input and otherwise 0.}
  min_ambient_c: {unit: °C, about: It is the coldest air that the reducer may work in.}
  max_ambient_c: {unit: °C, about: It is the warmest air that the reducer may work in.}
  max_surface_temperature_c: {unit: °C, about: It is the limit of the housing's temperature.}
  grease_interval_h: {unit: h, about: It is the time between changes of lubricant.}

quantities:
  mean_torque_nm:
    formula: mean(torque_nm, life_exponent)
    unit: Nm
    source: the power mean over the output's turns
  rated_output_speed_rpm:
    formula: default(rated_speed_rpm, rated_input_speed_rpm / working_ratio)
    hidden: true
  published_life_h:
    formula: >-
      rated_life_h * (rated_output_speed_rpm / mean_speed_rpm)
      * (rated_torque_nm / mean_torque_nm) ** life_exponent
    hidden: true
  life_moving_h:
    formula: >-
      published_life_h * (1 if default(reliability_percent, 90) <= 90 else min(reliability_factor, 1))
    unit: h
    source: rated_life_h, at rated_torque_nm and the rated speed
  # Whatever the factor for reliability is, it cannot lengthen the life.
  longest_life_h: {formula: "default(life_moving_h, published_life_h)", hidden: true}
  required_rated_torque_nm:
    formula: rated_torque_nm * (required_life_h / longest_life_h) ** (1 / life_exponent)
    unit: Nm
    source: the life formula, solved for the rated torque

  shock_threshold_nm: {formula: "default(accel_torque_nm, momentary_torque_nm)", hidden: true}
  top_speed_rpm:
    formula: default(max_output_speed_rpm, max_input_speed_rpm / working_ratio)
    hidden: true
  mean_speed_limit_rpm:
    formula: default(continuous_output_speed_rpm, max_average_input_speed_rpm / working_ratio)
    hidden: true
  reducer_inertia_kgm2: {formula: input_inertia_kgcm2 / 10000, hidden: true}
  motor_torque_limit_nm:
    formula: momentary_torque_nm / motor_ratio * efficiency_percent / 100
    unit: Nm
    source: momentary_torque_nm, when the load drives the motor

  moment_nm:
    formula: >-
      peak((radial_n * abs(radial_arm_mm + bearing_offset_mm) if radial_n > 0 else 0)
      + axial_n * axial_arm_mm) / 1000
    unit: Nm
    source: the forces, with bearing_offset_mm
  # The offset only adds to the arm, so this much is certain without it.
  least_moment_nm:
    formula: peak(radial_n * max(radial_arm_mm, 0) + axial_n * axial_arm_mm) / 1000
    hidden: true
  tilt_arcmin:
    formula: moment_nm / tilting_rigidity_nm_per_arcmin
    unit: arcmin
    source: tilting_rigidity_nm_per_arcmin
  resonance_hz:
    formula: sqrt(torsional_rigidity_nm_per_arcmin * 10800 / pi / load_inertia_kgm2) / (2 * pi)
    unit: Hz
    source: torsional_rigidity_nm_per_arcmin, with the load's inertia

checks:
  - id: life
    title: Required hours of motion
    watched_as: life_used
    demand: required_life_h
    warn_above: life_moving_h  # keeps the check unknown while the factor is
    limit: longest_life_h
    unit: h
    source: rated_life_h, at rated_torque_nm and the rated speed
    message: The duty needs {demand} of motion, but the life is at most {limit}.
    advice: Take a reducer rated for {required_rated_torque_nm} Nm or more, or lower the torque.

  - id: accel_torque
    title: Peak torque
    judges: [duty, window]
    demand: regular_peak_nm
    warn_above: accel_torque_nm  # without it, the check can only fail or be unknown
    limit: shock_threshold_nm
    clear_after_s: 1800
    unit: Nm
    source: accel_torque_nm
    advice: Lengthen the acceleration, or take a larger reducer.

  - id: shock
    title: Shock torque
    judges: [sample]
    demand: peak_torque_nm
    limit: accel_torque_nm
    severity: warn
    latch: true
    clear_after_s: 0
    unit: Nm
    source: accel_torque_nm
    advice: Look for a collision or an emergency stop, and check the backlash and the bolts.

  - id: momentary_torque
    title: Momentary torque
    judges: [duty, sample]
    demand: shock_torque_nm
    limit: momentary_torque_nm
    latch: true
    unit: Nm
    source: momentary_torque_nm
    advice: The reducer may be damaged by such a torque. Soften the stop, or take a larger reducer.

  - id: shock_count
    title: Emergency stops
    watched_as: shock_budget
    when: expected_shocks > 0 and shock_torque_nm > default(accel_torque_nm, 0)
    demand: expected_shocks
    limit: allowed_shocks
    source: allowed_shocks
    message: >-
      Emergency stops: {demand} are expected, and {limit} are allowed.
    advice: Soften the stop, or take a larger reducer.

  - id: max_speed
    title: Peak speed
    judges: [duty, sample]
    demand: peak_speed_rpm
    limit: top_speed_rpm
    latch: true
    sizes: false
    unit: rpm
    source: max_output_speed_rpm or max_input_speed_rpm
    advice: Slow the axis.

  - id: average_speed
    title: Mean speed
    judges: [duty, window]
    demand: judged_mean_speed_rpm
    warn_above: mean_speed_limit_rpm
    limit: default(mean_speed_limit_rpm, top_speed_rpm)
    clear_after_s: 600
    sizes: false
    unit: rpm
    source: continuous_output_speed_rpm or max_average_input_speed_rpm
    advice: Slow the axis.

  - id: moment
    title: Moment on the output bearing
    judges: [duty, sample]
    when: peak(radial_n + axial_n * axial_arm_mm) > 0
    demand: default(moment_nm, least_moment_nm if least_moment_nm > allowable_moment_nm else moment_nm)
    limit: allowable_moment_nm
    latch: true
    unit: Nm
    source: allowable_moment_nm
    advice: Shorten the overhang, support the load, or take a larger reducer.

  - id: momentary_moment
    title: Moment in an emergency stop
    demand: shock_moment_nm
    limit: momentary_moment_nm
    unit: Nm
    source: momentary_moment_nm
    advice: Soften the stop, or take a larger reducer.

  - id: radial_load
    title: Radial load
    judges: [duty, sample]
    when: peak(radial_n) > 0
    demand: peak(radial_n)
    limit: allowable_radial_n
    latch: true
    unit: N
    source: allowable_radial_n
    advice: Support the load, or take a larger reducer.

  - id: axial_load
    title: Thrust
    judges: [duty, sample]
    when: peak(axial_n) > 0
    demand: peak(axial_n)
    limit: allowable_thrust_n
    latch: true
    unit: N
    source: allowable_thrust_n
    advice: Support the load, or take a larger reducer.

  - id: resonance
    title: Lowest acceptable resonance
    demand: min_resonance_hz
    limit: resonance_hz
    unit: Hz
    source: torsional_rigidity_nm_per_arcmin
    message: The axis resonates at {limit}. At least {demand} is needed.
    advice: Take a stiffer reducer, or lower the load's inertia.

  # Without the efficiency, a motor that is too strong even without losses still warns.
  - id: motor_torque_limit
    title: Output torque that the motor can cause
    demand: >-
      motor_max_torque_nm * motor_ratio
      if not given(efficiency_percent) and motor_max_torque_nm * motor_ratio > momentary_torque_nm
      else motor_max_torque_nm * motor_ratio * 100 / efficiency_percent
    limit: momentary_torque_nm
    severity: warn
    sizes: false
    unit: Nm
    source: momentary_torque_nm
    advice: Limit the motor's torque in the drive, so that a stop stays under {momentary_torque_nm} Nm.

  - id: motor_shaft
    title: Motor shaft diameter
    when: not given(belt_ratio)
    demand: motor_shaft_mm
    limit: bore_mm
    sizes: false
    unit: mm
    source: bore_mm
    advice: Take a larger input, or a motor with a smaller shaft.

  - id: ambient
    title: Ambient temperature
    judges: [duty, sample]
    demand: ambient_c
    floor: min_ambient_c
    limit: max_ambient_c
    hysteresis: 1
    sizes: false
    unit: °C
    source: min_ambient_c and max_ambient_c
    advice: Bring the ambient temperature into range, or ask the maker.

  - id: surface_temperature
    title: Surface temperature
    judges: [duty, sample]
    demand: surface_temperature_c
    limit: max_surface_temperature_c
    hysteresis: 2
    sizes: false
    unit: °C
    source: max_surface_temperature_c
    advice: Slow the axis or cool the reducer.

  - id: grease
    title: Hours on this grease
    judges: [ledger]
    demand: grease_age_h
    warn_above: 0.95 * grease_interval_h
    limit: grease_interval_h
    strict: true
    unit: h
    source: grease_interval_h
    advice: Replace the lubricant as the maker's manual says.

  - id: average_torque
    title: Mean torque
    judges: [duty, window]
    when: limits_mean_torque
    demand: mean_torque_nm
    limit: mean_torque_limit_nm
    latch: true
    clear_after_s: 600
    unit: Nm
    source: max_average_torque_nm, or a planetary reducer's rated_torque_nm
    advice: Lower the load, or take a larger reducer.

consequences:
  # Every duty has a peak torque, so every result carries this note.
  - id: user_figures
    any: [accel_torque.pass, accel_torque.unknown, accel_torque.warn, accel_torque.fail]
    title: These are your own figures
    source: the reducer's data sheet
    advice: >-
      They are judged by a general method, with a life exponent of {life_exponent}. The maker's own
      method may have further limits.

  - id: outside_ratings
    any:
      - accel_torque.fail
      - average_torque.fail
      - momentary_torque.fail
      - shock_budget.fail
      - max_speed.fail
      - average_speed.fail
      - moment.fail
      - radial_load.fail
      - axial_load.fail
      - ambient.fail
      - surface_temperature.fail
