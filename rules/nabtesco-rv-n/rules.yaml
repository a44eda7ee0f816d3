# The method is that of Nabtesco's RA Series catalog. No figure of the RA is carried over: what the
# RV-N's page lacks is a figure for the user to supply, and there are no warranty terms.
format_version: 1
pack: nabtesco-rv-n
title: Nabtesco RV-N
cites: Nabtesco, RV-N product page, by the method of the RA Series
includes: [common]

figures:
  momentary_torque_nm: {unit: Nm, about: Ask Nabtesco for the momentary maximum allowable torque.}
  pin_count: {about: Ask Nabtesco for the number of pins.}
  continuous_output_speed_rpm: {unit: rpm, about: Ask Nabtesco for the output speed at 100 % duty.}
  max_output_speed_rpm: {unit: rpm, about: Ask Nabtesco for the output speed at 40 % duty.}
  allowable_moment_nm: {unit: Nm, about: Ask Nabtesco for the allowable moment.}
  momentary_moment_nm: {unit: Nm, about: Ask Nabtesco for the momentary maximum allowable moment.}
  bearing_offset_mm:
    unit: mm
    about: Ask Nabtesco what is added to a radial force's distance from the output face, for the moment.
  allowable_radial_n: {unit: N, about: Ask Nabtesco for the allowable radial load.}
  allowable_thrust_n: {unit: N, about: Read it from the allowable moment diagram at this duty's moment.}
  mass_kg: {unit: kg, about: Ask Nabtesco for the mass.}
  min_ambient_c: {unit: °C, about: Ask Nabtesco for the lowest ambient temperature.}
  max_ambient_c: {unit: °C, about: Ask Nabtesco for the highest ambient temperature.}
  max_humidity_percent: {unit: "%", about: Ask Nabtesco for the highest humidity.}
  max_altitude_m: {unit: m, about: Ask Nabtesco for the highest altitude.}
  max_surface_temperature_c: {unit: °C, about: Ask Nabtesco for the highest surface temperature.}
  grease_interval_h: {unit: h, about: Ask Nabtesco for the lubricant's interval.}
  reliability_factor: {about: The rated life is the only one published; ask Nabtesco for a factor.}

quantities:
  life_exponent: {formula: 10 / 3, hidden: true}
  mean_torque_nm:
    formula: mean(torque_nm, life_exponent)
    unit: Nm
    source: average load torque
  published_life_h:
    formula: >-
      rated_life_h * (rated_speed_rpm / mean_speed_rpm)
      * (rated_torque_nm / mean_torque_nm) ** life_exponent
    hidden: true
  life_moving_h:
    formula: >-
      published_life_h * (1 if default(reliability_percent, 90) <= 90 else min(reliability_factor, 1))
    unit: h
    source: service life
  # Whatever the unpublished factor is, it cannot lengthen the life.
  longest_life_h: {formula: "default(life_moving_h, published_life_h)", hidden: true}
  required_rated_torque_nm:
    formula: rated_torque_nm * (required_life_h / longest_life_h) ** (1 / life_exponent)
    unit: Nm
    source: rated torque for the required life

  shock_threshold_nm: {formula: accel_torque_nm, hidden: true}
  allowed_shocks:
    formula: >-
      775 * (momentary_torque_nm / shock_torque_nm) ** (10 / 3)
      / (pin_count * shock_speed_rpm / 60 * shock_time_s)
    source: shock torque in an emergency stop

  moment_nm:
    formula: >-
      peak((radial_n * abs(radial_arm_mm + bearing_offset_mm) if radial_n > 0 else 0)
      + axial_n * axial_arm_mm) / 1000
    unit: Nm
    source: thrust and moment
  # The arm for the tilt is shorter than that for the moment, so this errs on the large side.
  tilt_arcmin:
    formula: moment_nm / tilting_rigidity_nm_per_arcmin
    unit: arcmin
    source: moment rigidity
  resonance_hz:
    formula: sqrt(torsional_rigidity_nm_per_arcmin * 10800 / pi / load_inertia_kgm2) / (2 * pi)
    unit: Hz
    source: torsional rigidity, with the load's inertia

  reducer_inertia_kgm2: {formula: input_inertia_kgcm2 / 10000, hidden: true}
  motor_stop_torque_nm:
    formula: motor_max_torque_nm * motor_ratio * 100 / efficiency_percent
    unit: Nm
    source: limiting the motor's torque, when the load drives
  motor_torque_limit_nm:
    formula: momentary_torque_nm / motor_ratio * efficiency_percent / 100
    unit: Nm
    source: limiting the motor's torque

checks:
  - id: life
    title: Required hours of motion
    watched_as: life_used
    demand: required_life_h
    warn_above: life_moving_h  # keeps the check unknown while the factor is
    limit: longest_life_h
    unit: h
    source: service life
    message: The duty needs {demand} of motion, but the life is at most {limit}.
    advice: Take a frame rated for {required_rated_torque_nm} Nm or more, or lower the torque.

  - id: accel_torque
    title: Peak torque
    judges: [duty, window]
    demand: regular_peak_nm
    limit: accel_torque_nm
    clear_after_s: 1800
    unit: Nm
    source: allowable torque at start and stop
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
    source: allowable torque at start and stop
    advice: Look for a collision or an emergency stop, and check the backlash and the bolts.

  - id: momentary_torque
    title: Momentary torque
    judges: [duty, sample]
    demand: shock_torque_nm
    limit: momentary_torque_nm
    latch: true
    unit: Nm
    source: momentary maximum allowable torque
    advice: The reducer may be damaged by such a torque. Soften the stop, or take the next size.

  - id: shock_count
    title: Emergency stops
    watched_as: shock_budget
    demand: expected_shocks
    limit: allowed_shocks
    source: shock torque in an emergency stop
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
    source: output speed at 100 % duty
    advice: Slow the axis or lengthen its pauses.

  - id: max_speed
    title: Peak speed
    judges: [duty, sample]
    demand: peak_speed_rpm
    limit: max_output_speed_rpm
    severity: warn
    latch: true
    unit: rpm
    source: output speed at 40 % duty
    advice: Nabtesco must agree to this speed. Ask, or slow the axis.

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
    source: output rotation angle
    message: The largest swing is {limit}. At least {demand} is needed to spread the grease.
    advice: Swings this small may shorten the life. Ask Nabtesco, and add a wider move now and then.

  - id: moment
    title: Moment on the main bearing
    judges: [duty, sample]
    when: peak(radial_n + axial_n * axial_arm_mm) > 0
    demand: moment_nm
    limit: allowable_moment_nm
    latch: true
    unit: Nm
    source: thrust and moment
    advice: Shorten the overhang, support the load, or take the next size.

  - id: momentary_moment
    title: Moment in an emergency stop
    demand: shock_moment_nm
    limit: momentary_moment_nm
    unit: Nm
    source: momentary maximum allowable moment
    advice: Soften the stop, or take the next size.

  - id: axial_load
    title: Thrust
    judges: [duty, sample]
    when: peak(axial_n) > 0
    demand: peak(axial_n)
    limit: allowable_thrust_n
    latch: true
    unit: N
    source: allowable moment diagram
    advice: Support the load, or take the next size.

  - id: radial_load
    title: Radial load
    judges: [duty, sample]
    when: peak(radial_n) > 0
    demand: peak(radial_n)
    limit: allowable_radial_n
    latch: true
    unit: N
    source: allowable radial load
    advice: Support the load, or take the next size.

  - id: resonance
    title: Lowest acceptable resonance
    demand: min_resonance_hz
    limit: resonance_hz
    unit: Hz
    source: torsional rigidity
    message: The axis resonates at {limit}. At least {demand} is needed.
    advice: Take the next size, or lower the load's inertia.

  - id: motor_torque_limit
    title: Output torque that the motor can cause
    demand: motor_stop_torque_nm
    limit: momentary_torque_nm
    severity: warn
    sizes: false
    unit: Nm
    source: limiting the motor's torque
    advice: Limit the motor's torque to {motor_torque_limit_nm} Nm in the drive.

  - id: ambient
    title: Ambient temperature
    judges: [duty, sample]
    demand: ambient_c
    floor: min_ambient_c
    limit: max_ambient_c
    hysteresis: 1
    sizes: false
    unit: °C
    source: operating environment
    advice: Bring the ambient temperature into range, or ask Nabtesco.

  - id: humidity
    title: Humidity
    judges: [duty, sample]
    demand: humidity_percent
    limit: max_humidity_percent
    hysteresis: 3
    delay_s: 30
    clear_after_s: 0  # so that only an unbroken spell runs out the delay
    sizes: false
    unit: "%"
    source: operating environment
    advice: Dry the air and look for condensation, or ask Nabtesco.

  - id: altitude
    title: Altitude
    demand: altitude_m
    limit: max_altitude_m
    sizes: false
    unit: m
    source: operating environment
    advice: Ask Nabtesco about this site.

  - id: surface_temperature
    title: Surface temperature
    judges: [duty, sample]
    demand: surface_temperature_c
    limit: max_surface_temperature_c
    hysteresis: 2
    sizes: false
    unit: °C
    source: reducer temperature
    advice: Slow the axis or cool the reducer; it may be damaged at this temperature.

  - id: grease
    title: Hours on this grease
    judges: [ledger]
    demand: grease_age_h
    warn_above: 0.95 * grease_interval_h
    limit: grease_interval_h
    strict: true
    unit: h
    source: the figure grease_interval_h of the axis
    advice: Replace the lubricant as Nabtesco's manual says.

consequences:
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
