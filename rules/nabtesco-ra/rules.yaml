format_version: 1
pack: nabtesco-ra
title: Nabtesco RA-EA and RA-EC
cites: Nabtesco, RA Series
includes: [common]

figures:
  allowable_thrust_n:
    unit: N
    about: Read it from the allowable moment diagram (p. 31) at this duty's moment.
  reliability_factor:
    about: The rated life is the only one published; ask Nabtesco for a factor.
  input_inertia_kgcm2:
    unit: kg·cm²
    about: It is on Nabtesco's product condition sheet.

quantities:
  life_exponent: {formula: 10 / 3, hidden: true}
  mean_torque_nm:
    formula: mean(torque_nm, life_exponent)
    unit: Nm
    source: selection example, step 3-2 (p. 25)
  published_life_h:
    formula: >-
      rated_life_h * (rated_speed_rpm / mean_speed_rpm)
      * (rated_torque_nm / mean_torque_nm) ** life_exponent
    hidden: true
  life_moving_h:
    formula: >-
      published_life_h * (1 if default(reliability_percent, 90) <= 90 else min(reliability_factor, 1))
    unit: h
    source: selection method 2, service life (p. 29)
  # Whatever the unpublished factor is, it cannot lengthen the life.
  longest_life_h: {formula: "default(life_moving_h, published_life_h)", hidden: true}
  required_rated_torque_nm:
    formula: rated_torque_nm * (required_life_h / longest_life_h) ** (1 / life_exponent)
    unit: Nm
    source: selection method 1, rated torque for the required life (p. 26)

  shock_threshold_nm: {formula: accel_torque_nm, hidden: true}
  allowed_shocks:
    formula: >-
      775 * (momentary_torque_nm / shock_torque_nm) ** (10 / 3)
      / (pin_count * shock_speed_rpm / 60 * shock_time_s)
    source: selection method 1, shock torque in an emergency stop (p. 27)

  moment_nm:
    formula: peak(radial_n * abs(radial_arm_mm + bearing_a_mm) + axial_n * axial_arm_mm) / 1000
    unit: Nm
    source: selection method 1, thrust and moment (p. 27)
  tilt_arcmin:
    formula: >-
      peak(radial_n * abs(radial_arm_mm + bearing_a_mm - bearing_b_mm / 2) + axial_n * axial_arm_mm)
      / 1000 / tilting_rigidity_nm_per_arcmin
    unit: arcmin
    source: tilt angle (p. 33)
  windup_arcmin:
    formula: >-
      lost_motion_arcmin / 2 * min(peak_torque_nm / lost_motion_torque_nm, 1)
      + max(peak_torque_nm - lost_motion_torque_nm, 0) / torsional_rigidity_nm_per_arcmin
    unit: arcmin
    source: torsion angle (p. 33)

  reducer_inertia_kgm2: {formula: input_inertia_kgcm2 / 10000, hidden: true}
  motor_stop_torque_nm:
    formula: motor_max_torque_nm * belt_step * ratio * 100 / efficiency_percent
    unit: Nm
    source: limiting the motor's torque, when the load drives (p. 30)
  motor_collision_torque_nm:
    formula: motor_max_torque_nm * belt_step * ratio * efficiency_percent / 100
    unit: Nm
    source: limiting the motor's torque, against an obstacle (p. 30)
  motor_torque_limit_nm:
    formula: momentary_torque_nm / (belt_step * ratio) * efficiency_percent / 100
    unit: Nm
    source: limiting the motor's torque (p. 30)

checks:
  - id: life
    title: Required hours of motion
    watched_as: life_used
    demand: required_life_h
    warn_above: life_moving_h  # keeps the check unknown while the factor is
    limit: longest_life_h
    unit: h
    source: selection method 2, service life (p. 29)
    message: The duty needs {demand} of motion, but the life is at most {limit}.
    advice: Take a frame rated for {required_rated_torque_nm} Nm or more, or lower the torque.

  - id: accel_torque
    title: Peak torque
    judges: [duty, window]
    demand: regular_peak_nm
    limit: accel_torque_nm
    clear_after_s: 1800
    unit: Nm
    source: selection method 1, torque at start and stop (p. 26)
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
    source: glossary, allowable torque at start and stop (p. 21)
    advice: Look for a collision or an emergency stop, and check the backlash and the bolts.

  - id: momentary_torque
    title: Momentary torque
    judges: [duty, sample]
    demand: shock_torque_nm
    limit: momentary_torque_nm
    latch: true
    unit: Nm
    source: glossary, momentary maximum allowable torque (p. 21)
    advice: The reducer may be damaged by such a torque. Soften the stop, or take the next size.

  - id: shock_count
    title: Emergency stops
    watched_as: shock_budget
    demand: expected_shocks
    limit: allowed_shocks
    source: selection method 1, shock torque in an emergency stop (p. 27)
    message: >-
      Emergency stops: {demand} are expected, and {limit} are allowed.
    advice: Soften the stop, or take the next size.

  - id: average_speed
    title: Mean speed over the whole cycle
    judges: [duty, window]
    demand: cycle_mean_speed_rpm
    limit: continuous_output_speed_rpm
    clear_after_s: 600
    unit: rpm
    source: selection method 1, output speed at 100 % duty (p. 26)
    advice: Slow the axis or lengthen its pauses.

  - id: max_speed
    title: Peak speed
    judges: [duty, sample]
    demand: peak_speed_rpm
    limit: max_output_speed_rpm
    severity: warn
    latch: true
    unit: rpm
    source: selection method 1, output speed at 40 % duty (p. 26)
    advice: This speed needs Nabtesco's approval. Ask for it, or slow the axis.

  - id: small_swing
    title: Swing needed to spread the grease
    judges: [duty, window]
    demand: 10
    limit: largest_swing_deg
    strict: true
    severity: warn
    sizes: false
    clear_after_s: 600
    unit: deg
    source: points to consider, output rotation angle (p. 20)
    message: The largest swing is {limit}. At least {demand} is needed to spread the grease.
    advice: Swings this small may shorten the life. Ask Nabtesco, and add a wider move now and then.

  - id: moment
    title: Moment on the main bearing
    judges: [duty, sample]
    demand: moment_nm
    limit: allowable_moment_nm
    latch: true
    unit: Nm
    source: selection method 1, thrust and moment (p. 27)
    advice: Shorten the overhang, support the load, or take the next size.

  - id: momentary_moment
    title: Moment in an emergency stop
    demand: shock_moment_nm
    limit: momentary_moment_nm
    unit: Nm
    source: glossary, momentary maximum allowable moment (p. 21)
    advice: Soften the stop, or take the next size.

  - id: axial_load
    title: Thrust
    judges: [duty, sample]
    when: peak(axial_n) > 0
    demand: peak(axial_n)
    limit: allowable_thrust_n
    latch: true
    unit: N
    source: allowable moment diagram (p. 31)
    advice: Support the load, or take the next size.

  # Published for a force within the bearing span. Beyond it, the moment limit is nearly as tight.
  - id: radial_load
    title: Radial load
    judges: [duty, sample]
    demand: peak(radial_n)
    limit: allowable_radial_n
    latch: true
    unit: N
    source: rating table, allowable radial load (p. 9)
    advice: Support the load, or take the next size.

  - id: motor_torque_limit
    title: Output torque that the motor can cause
    demand: max(motor_stop_torque_nm, motor_collision_torque_nm)
    limit: momentary_torque_nm
    severity: warn
    sizes: false
    unit: Nm
    source: limiting the motor's torque (p. 30)
    advice: Limit the motor's torque to {motor_torque_limit_nm} Nm in the drive.

  - id: fixed_member
    title: Fixed member
    when: series == "RA-EA" and given(case_rotates)
    demand: 1 - case_rotates
    limit: 0
    sizes: false
    source: model code (p. 7)
    message: The duty turns the shaft, but this type is built for a turning case.
    advice: With the case fixed, take the EC of this size.

  # The catalog has no such test, so this judges only a resonance that the duty asks for.
  - id: resonance
    title: Lowest acceptable resonance
    when: given(min_resonance_hz)
    demand: min_resonance_hz
    limit: sqrt(torsional_rigidity_nm_per_arcmin * 10800 / pi / load_inertia_kgm2) / (2 * pi)
    unit: Hz
    source: spring constant (p. 33), with the load as one inertia
    message: The axis resonates at {limit}. At least {demand} is needed.
    advice: Take the next size, or lower the load's inertia.

  - id: ambient
    title: Ambient temperature
    judges: [duty, sample]
    demand: ambient_c
    floor: -10
    limit: 40
    hysteresis: 1
    sizes: false
    unit: °C
    source: points to consider, operating environment (p. 20)
    advice: Bring the ambient temperature into range, or ask Nabtesco.

  - id: humidity
    title: Humidity
    judges: [duty, sample]
    demand: humidity_percent
    limit: 85
    hysteresis: 3
    delay_s: 30
    clear_after_s: 0  # so that only an unbroken spell runs out the delay
    sizes: false
    unit: "%"
    source: points to consider, operating environment (p. 20)
    advice: Dry the air and look for condensation, or ask Nabtesco.

  - id: altitude
    title: Altitude
    demand: altitude_m
    limit: 1000
    sizes: false
    unit: m
    source: points to consider, operating environment (p. 20)
    advice: Ask Nabtesco about this site.

  - id: surface_temperature
    title: Surface temperature
    judges: [duty, sample]
    demand: surface_temperature_c
    limit: 60
    hysteresis: 2
    sizes: false
    unit: °C
    source: points to consider, reducer temperature (p. 20)
    advice: Slow the axis or cool the reducer; it may be damaged at this temperature.

  - id: warm_grease
    title: Temperature, which ages the grease
    judges: [duty, sample]
    demand: max(default(surface_temperature_c, ambient_c), default(ambient_c, surface_temperature_c))
    limit: 40
    strict: true
    severity: warn
    silent: true
    hysteresis: 2
    sizes: false
    unit: °C
    source: points to consider, maintenance (p. 20); lubrication (p. 35)
    advice: Plan to inspect the grease before its 20,000 hours.

  - id: grease
    title: Hours on this grease
    judges: [ledger]
    demand: grease_age_h
    warn_above: 19000
    limit: 20000
    strict: true
    unit: h
    source: lubrication (p. 35)
    advice: Replace the grease (Molywhite RE00). The catalog gives no amount; see the manual.

consequences:
  - id: grease_inspection
    any: [warm_grease.warn]
    alert: warning
    latch: true
    cleared_by: [inspection, regreasing]
    title: Inspect the grease early
    source: points to consider, maintenance (p. 20)
    advice: At 40 °C and above, check the Molywhite RE00 for ageing and dirt, and shorten its interval.

  - id: outside_ratings
    any:
      - accel_torque.fail
      - momentary_torque.fail
      - shock_budget.fail
      - average_speed.fail
      - max_speed.warn
      - moment.fail
      - axial_load.fail
      - radial_load.fail
      - ambient.fail
      - humidity.fail
      - surface_temperature.fail

warranty:
  source: warranty, clauses 1 and 3
  clocks:
    # A reducer is shipped before it is delivered, so the fallback can only err on the early side.
    - {id: from_delivery, months: 12, from: [delivered, shipped]}
    - {id: running_hours, hours: 2000}
