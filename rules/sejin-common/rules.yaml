# What SEJIN's two catalogs state alike, under the same headings. A pack that includes this one
# defines life_exponent, accel_limit_nm, momentary_limit_nm, torsional_stiffness_nm_per_arcmin,
# moment_nm, tilt_arcmin, least_belt_ratio and the check input_speed.
format_version: 1
pack: sejin-common
title: Rules for every SEJIN iGB reducer
includes: [common]
replaceable: [special_grease]

figures:
  low_temperature_grease:
    about: It is 1 for a reducer that is ordered with SEJIN's LT grease.

quantities:
  continuous_duty:
    formula: busiest_duty_percent >= 60 or longest_run_s >= 20 * 60
    source: operating mode
  mean_torque_nm:
    formula: mean(torque_nm, life_exponent)
    unit: Nm
    source: selection example, step 3
  # Between two rows of the table, the higher reliability's factor holds.
  reliability_factor:
    formula: >-
      1 if default(reliability_percent, 90) <= 90
      else 0.62 if reliability_percent <= 95
      else 0.53 if reliability_percent <= 96
      else 0.44 if reliability_percent <= 97
      else 0.33 if reliability_percent <= 98
      else 0.21
    source: rated service life, reliability coefficient
  life_torque_nm:
    formula: rated_torque_nm * (0.7 if continuous_duty else 1)
    unit: Nm
    source: selection example, step 4
  life_moving_h:
    formula: >-
      reliability_factor * rated_life_h * (rated_speed_rpm / mean_speed_rpm)
      * (life_torque_nm / mean_torque_nm) ** life_exponent
    unit: h
    source: rated service life
  desired_torque_nm:
    formula: life_torque_nm * (required_life_h / life_moving_h) ** (1 / life_exponent)
    unit: Nm
    source: quick selection formula
  required_rated_torque_nm:
    formula: rated_torque_nm * (required_life_h / life_moving_h) ** (1 / life_exponent)
    unit: Nm
    source: quick selection formula

  shock_threshold_nm: {formula: accel_limit_nm, hidden: true}
  allowed_shocks:
    formula: >-
      775 * (momentary_limit_nm / shock_torque_nm) ** life_exponent
      / (40 * shock_speed_rpm / 60 * shock_time_s)
    source: momentary peak torque

  thrust_n: {formula: peak(axial_n), unit: N, hidden: true}

  resonance_hz:
    formula: sqrt(torsional_stiffness_nm_per_arcmin / (0.000291 * load_inertia_kgm2)) / (2 * pi)
    unit: Hz
    source: backlash, lost motion and torsional rigidity
  resonance_input_rpm:
    formula: resonance_hz / 2 * 60 * (ratio - 1) / second_stage_z
    unit: rpm
    source: backlash, lost motion and torsional rigidity

  reducer_inertia_kgm2: {formula: input_inertia_kgcm2 / 10000, hidden: true}
  # A hollow input needs a belt, whether or not the duty states one.
  input_step: {formula: "default(belt_ratio, least_belt_ratio)", hidden: true}
  case_turning_input: {formula: input_style == "FC2" or input_style == "FS2", hidden: true}
  # Selection takes another input style, where the model has one.
  unsuited_build:
    formula: >-
      default(case_rotates, 0) != case_turning_input
      or given(belt_ratio) and not given(allowable_input_radial_n)
    hidden: true
  has_clamp: {formula: input_style == "C2" or input_style == "EP", hidden: true}
  grease_low_cc: {formula: grease_style_factor * grease_horizontal_cc, hidden: true}
  grease_high_cc: {formula: grease_style_factor * grease_vertical_cc, hidden: true}
  special_grease: {formula: "default(low_temperature_grease, 0)", hidden: true}

checks:
  - id: life
    title: Required hours of motion
    watched_as: life_used
    demand: required_life_h
    limit: life_moving_h
    unit: h
    source: selection example, step 4
    message: The duty needs {demand} of motion, but the life is at most {limit}.
    advice: Take a frame rated for {required_rated_torque_nm} Nm or more, or lower the torque.

  - id: average_torque
    title: Mean torque
    judges: [duty, window]
    demand: mean_torque_nm
    limit: max_average_torque_nm
    latch: true
    clear_after_s: 600
    unit: Nm
    source: maximum average output torque
    advice: Lower the load, or take the next size.

  - id: continuous_torque
    title: Mean torque in continuous duty
    judges: [duty, window]
    when: continuous_duty
    demand: mean_torque_nm
    warn_above: 0.6 * rated_torque_nm
    limit: 0.7 * rated_torque_nm
    clear_after_s: 600
    unit: Nm
    source: selection example, step 3; temperature rise
    advice: >-
      From 60 to 70 % of the rated torque, the surface must settle under 80 °C. Lengthen the pauses
      to under 60 % duty, or take the next size.

  - id: continuous_life_torque
    title: Torque for the required life in continuous duty
    when: continuous_duty and given(required_life_h)
    demand: desired_torque_nm
    limit: 0.6 * rated_torque_nm
    severity: warn
    unit: Nm
    source: quick selection formula; temperature rise
    advice: >-
      Above 60 % of the rated torque, the surface must settle under 80 °C. Lengthen the pauses to
      under 60 % duty, or take the next size.

  - id: continuous_speed
    title: Mean speed in continuous duty
    judges: [duty, window]
    when: continuous_duty
    demand: mean_speed_rpm
    warn_above: 0.6 * max_output_speed_rpm
    limit: 0.7 * max_output_speed_rpm
    clear_after_s: 600
    unit: rpm
    source: quick selection formula; temperature rise
    advice: >-
      From 60 to 70 % of the maximum speed, the surface must settle under 80 °C. Lengthen the pauses
      to under 60 % duty, or take {faster_choice}.

  - id: accel_torque
    title: Peak torque
    judges: [duty, window]
    demand: regular_peak_nm
    limit: accel_limit_nm
    clear_after_s: 1800
    unit: Nm
    source: selection example, step 2
    advice: Lengthen the acceleration, or take the next size.

  - id: shock
    title: Shock torque
    judges: [sample]
    demand: peak_torque_nm
    limit: shock_threshold_nm
    severity: warn
    latch: true
    clear_after_s: 0
    unit: Nm
    source: acceleration and deceleration torque
    advice: Look for a collision or an emergency stop, and check the backlash and the bolts.

  - id: momentary_torque
    title: Momentary torque
    judges: [duty, sample]
    demand: shock_torque_nm
    limit: momentary_limit_nm
    latch: true
    unit: Nm
    source: momentary peak torque
    advice: The reducer may be damaged by such a torque. Soften the stop, or take the next size.

  - id: shock_count
    title: Emergency stops
    watched_as: shock_budget
    demand: expected_shocks
    limit: allowed_shocks
    source: momentary peak torque
    message: >-
      Emergency stops: {demand} are expected, and {limit} are allowed.
    advice: Soften the stop, or take the next size.

  - id: max_speed
    title: Peak speed
    judges: [duty, sample]
    demand: peak_speed_rpm
    limit: max_output_speed_rpm
    latch: true
    unit: rpm
    source: selection example, step 2
    advice: Slow the axis, or take {faster_choice}.

  - id: moment
    title: Moment on the output bearing
    judges: [duty, sample]
    demand: moment_nm
    limit: allowable_moment_nm
    latch: true
    unit: Nm
    source: selection example, step 6
    advice: Shorten the overhang, or take {sturdier_choice}.

  # Speed lowers the allowed thrust by way of its mean, so one sample is held to the rated figure.
  - id: peak_thrust
    title: Thrust
    judges: [sample]
    demand: thrust_n
    limit: allowable_axial_n
    latch: true
    unit: N
    source: axial load
    advice: Find what pushes on the output, and check the bearing for play.

  - id: momentary_moment
    title: Moment in an emergency stop
    demand: shock_moment_nm
    limit: momentary_moment_nm
    unit: Nm
    source: maximum tilting moment load
    advice: Soften the stop, or take {sturdier_choice}.

  # The table asks from 6 Hz, for a slow turntable, to 60 Hz, for fine milling.
  - id: resonance
    title: Lowest acceptable resonance
    demand: default(min_resonance_hz, 6)
    warn_above: resonance_hz
    limit: resonance_hz if given(min_resonance_hz) else max(resonance_hz, 6)
    unit: Hz
    source: selection example, step 7; recommended resonance frequency
    message: The axis resonates at {limit}. At least {demand} is needed.
    advice: Take {stiffer_choice}.

  - id: input_belt
    title: Motor speed through the belt of a hollow input
    when: least_belt_ratio > 1
    demand: input_step * peak_input_speed_rpm
    limit: motor_max_speed_rpm
    sizes: false
    unit: rpm
    source: installation examples, B2 input style
    advice: The belt or gears must reduce by 2 or more. Take a lower ratio or a faster motor.

  - id: input_belt_ratio
    title: Ratio that the belt of a hollow input needs
    when: least_belt_ratio > 1 and (given(belt_ratio) or given(motor_max_torque_nm))
    demand: least_belt_ratio
    warn_above: belt_step
    limit: input_step
    sizes: false
    source: installation examples, B2 input style
    advice: State a belt with a ratio of 2 or more, so that the motor is judged through it.

  - id: turning_member
    title: Input style for the fixed member
    when: given(case_rotates) and given(case_ratio_step)
    demand: case_rotates != case_turning_input
    limit: 0
    severity: warn
    sizes: false
    source: ordering information, input style
    message: This input style does not match the fixed member.
    advice: The input styles FC2 and FS2 are for a turning case, and the others for a fixed one. Ask SEJIN.

  - id: motor_rating
    title: Motor's rated torque
    demand: motor_rated_torque_nm
    limit: >-
      min(rated_torque_nm * (rated_speed_rpm / mean_speed_rpm) ** (1 / life_exponent),
      max_average_torque_nm) / (0.8 * ratio * input_step)
    severity: warn
    sizes: false
    unit: Nm
    source: output torque by speed, notes
    advice: At its rated torque this motor would overload the reducer. Take a smaller motor or a lower ratio.

  - id: ambient
    title: Ambient temperature
    judges: [duty, sample]
    demand: ambient_c
    floor: -30
    limit: 50
    hysteresis: 1
    sizes: false
    unit: °C
    source: lubrication
    advice: Bring the ambient temperature into range, or ask SEJIN.

  - id: cold_grease
    title: Ambient temperature for the standard grease
    judges: [duty, sample]
    when: not default(low_temperature_grease, 0)
    demand: ambient_c
    floor: -10
    limit: max(ambient_c, 50) + 2  # the ambient check has the upper limit
    severity: warn
    hysteresis: 1
    sizes: false
    unit: °C
    source: lubrication
    advice: >-
      Down to -30 °C, order SEJIN's LT grease, and give the figure low_temperature_grease as 1.

  - id: hot_ambient
    title: Ambient temperature, which ages the grease
    judges: [sample]
    demand: ambient_c
    limit: 50
    severity: warn
    silent: true
    hysteresis: 1
    unit: °C
    source: lubrication
    advice: Inspect the grease.

  - id: surface_temperature
    title: Surface temperature
    judges: [duty, sample]
    demand: surface_temperature_c
    limit: 80
    hysteresis: 2
    sizes: false
    unit: °C
    source: temperature rise
    advice: Slow the axis, lengthen its pauses or cool the reducer.

  - id: grease
    title: Hours on this grease
    judges: [ledger]
    demand: grease_age_h
    warn_above: 19000
    limit: 20000
    strict: true
    unit: h
    source: lubrication; lubricant quantity
    advice: >-
      Replace the grease ({grease_name}): {grease_low_cc} cc mounted horizontally, {grease_high_cc}
      cc vertically. Leave a tenth of the space empty.

consequences:
  - id: grease_inspection
    any: [surface_temperature.fail, hot_ambient.warn]
    alert: warning
    latch: true
    cleared_by: [inspection, regreasing]
    title: Inspect the grease early
    source: lubrication
    advice: >-
      Check it for ageing and dirt. A change takes {grease_low_cc} cc of {grease_name} mounted
      horizontally, {grease_high_cc} cc vertically.

  - id: outside_ratings
    any:
      - accel_torque.fail
      - average_torque.fail
      - continuous_torque.fail
      - continuous_speed.fail
      - momentary_torque.fail
      - shock_budget.fail
      - max_speed.fail
      - input_speed.fail
      - moment.fail
      - peak_thrust.fail
      - ambient.fail
      - cold_grease.warn
      - surface_temperature.fail

warranty:
  source: warranty (back cover), English text
  clocks:
    # Service starts after delivery and shipping, so the fallbacks can only err on the early side.
    - {id: in_service, months: 12, from: [commissioned, delivered, shipped]}
    - {id: from_shipping, months: 16, from: [shipped]}
    - {id: running_hours, hours: 2000}
    - id: from_delivery
      months: 12
      from: [delivered]
      advisory: The Korean text counts the year from delivery
