format_version: 1
pack: quanta-qxb
title: Quanta QXB E, C and CS
cites: Quanta Machinery, High Rigidity High Precision Reduction Gears
includes: [common]

figures:
  accel_torque_nm: &table_breaks_off
    unit: Nm
    about: Ask Quanta for it. For the C and CS series it could not be read from the rating table (3.4).
  momentary_torque_nm: *table_breaks_off
  allowable_moment_nm: *table_breaks_off
  momentary_moment_nm: *table_breaks_off
  tilting_rigidity_nm_per_arcmin: {<<: *table_breaks_off, unit: Nm/arcmin}
  max_output_speed_rpm:
    unit: rpm
    about: Ask Quanta about speeds beyond the frame's row of the rating table (3.4).
  pin_count:
    about: Ask Quanta for the number of pins, Z4 in the shock formula (5.3).
  moment_at_thrust_nm:
    unit: Nm
    about: Read it from the allowable moment diagram (5.5) at the highest thrust.
  centre_gear_ratio:
    about: It is the teeth of the large centre gear over those of the input gear (4).
  efficiency_percent:
    unit: "%"
    about: Read it from the efficiency chart (5.11) at this duty's torque and speed.
  input_inertia_kgcm2:
    unit: kg·cm²
    about: Ask Quanta for it. Above QXB-110E it could not be read reliably from the rating table (3.4).
  reliability_factor:
    about: The L10 life is the only one published; ask Quanta for a factor.

quantities:
  grease_low_cc: {formula: grease_horizontal_cc, hidden: true}
  grease_high_cc: {formula: grease_vertical_cc, hidden: true}
  life_exponent: {formula: 10 / 3, hidden: true}
  mean_torque_nm:
    formula: mean(torque_nm, life_exponent)
    unit: Nm
    source: average output torque (6.2)
  life_factor:
    formula: 1 if default(reliability_percent, 90) <= 90 else min(reliability_factor, 1)
    hidden: true
  published_life_h:
    formula: >-
      rated_life_h * (rated_speed_rpm / mean_speed_rpm)
      * (rated_torque_nm / mean_torque_nm) ** life_exponent
    hidden: true
  life_moving_h:
    formula: life_factor * published_life_h
    unit: h
    source: service life (5.1)
  # Whatever the unpublished factor is, it cannot lengthen the life.
  longest_life_h: {formula: "default(life_moving_h, published_life_h)", hidden: true}
  required_rated_torque_nm:
    formula: rated_torque_nm * (required_life_h / longest_life_h) ** (1 / life_exponent)
    unit: Nm
    source: service life (5.1), solved for the rated torque

  shock_threshold_nm: {formula: accel_torque_nm, hidden: true}
  allowed_shocks:
    formula: >-
      775 * (5 * rated_torque_nm / shock_torque_nm) ** (10 / 3)
      / (pin_count * shock_speed_rpm / 60 * shock_time_s)
    source: momentary maximum torque (5.3)

  # An E frame's row ends at its top speed. The text cuts the C and CS rows short, so their limit
  # is unknown from there to 60 rpm, the table's last column.
  speed_limit_rpm:
    formula: >-
      default(max_output_speed_rpm,
        last_rated_speed_rpm if series == "QXB-E" or peak_speed_rpm <= last_rated_speed_rpm
        else 60 if peak_speed_rpm > 60
        else max_output_speed_rpm)
    hidden: true

  thrust_n: {formula: peak(axial_n), unit: N, hidden: true}
  moment_nm:
    formula: peak(radial_n * abs(radial_arm_mm + bearing_b_mm / 2) + axial_n * axial_arm_mm) / 1000
    unit: Nm
    source: allowable axial load and moment (5.5)
  tilt_arcmin:
    formula: >-
      peak(radial_n * abs(radial_arm_mm) + axial_n * axial_arm_mm)
      / 1000 / tilting_rigidity_nm_per_arcmin
    unit: arcmin
    source: moment rigidity (5.4)

  reducer_inertia_kgm2: {formula: input_inertia_kgcm2 / 10000, hidden: true}

checks:
  - id: life
    title: Required hours of motion
    watched_as: life_used
    demand: required_life_h
    warn_above: life_moving_h  # keeps the check unknown while the factor is
    limit: longest_life_h
    unit: h
    source: service life (5.1)
    message: The duty needs {demand} of motion, but the life is at most {limit}.
    advice: Take a frame rated for {required_rated_torque_nm} Nm or more, or lower the torque.

  - id: accel_torque
    title: Peak torque
    judges: [duty, window]
    demand: regular_peak_nm
    limit: accel_torque_nm
    clear_after_s: 1800
    unit: Nm
    source: maximum torque during acceleration and braking (5.2)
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
    source: maximum torque during acceleration and braking (5.2)
    advice: Look for a collision or an emergency stop, and check the backlash and the bolts.

  - id: momentary_torque
    title: Momentary torque
    judges: [duty, sample]
    demand: shock_torque_nm
    limit: momentary_torque_nm
    latch: true
    unit: Nm
    source: momentary maximum torque (5.3)
    advice: The reducer may be damaged by such a torque. Soften the stop, or take the next size.

  # Without this, a frame whose peak ratings are lost could not fail at any torque.
  - id: shock_capacity
    title: Highest torque
    judges: [duty, sample]
    when: not given(momentary_torque_nm)
    demand: max(peak_torque_nm, default(shock_torque_nm, 0))
    limit: 5 * rated_torque_nm
    latch: true
    unit: Nm
    source: five times the rated torque, in the characteristics (3.2) and the shock formula (5.3)
    advice: The reducer may be damaged by such a torque. Lower it, or take a larger frame.

  - id: shock_count
    title: Emergency stops
    watched_as: shock_budget
    demand: expected_shocks
    limit: allowed_shocks
    source: momentary maximum torque (5.3)
    message: >-
      Emergency stops: {demand} are expected, and {limit} are allowed.
    advice: Soften the stop, or take the next size.

  - id: max_speed
    title: Peak speed
    judges: [duty, sample]
    demand: peak_speed_rpm
    limit: speed_limit_rpm
    latch: true
    unit: rpm
    source: output speed check (6.6); rating table (3.4)
    advice: The catalog does not rate this frame at such a speed. Slow the axis, or ask Quanta.

  - id: centre_gear_speed
    title: Motor speed through the centre gear
    when: series == "QXB-C"
    demand: motor_peak_speed_rpm * centre_gear_ratio
    limit: motor_max_speed_rpm
    sizes: false
    unit: rpm
    source: reduction ratio of the C series (4)
    advice: Take a lower centre gear ratio or a faster motor.

  - id: small_swing
    title: Swing needed to spread the grease
    judges: [duty, window]
    demand: 10
    limit: largest_swing_deg
    severity: warn
    sizes: false
    clear_after_s: 600
    unit: deg
    source: instructions for application (8)
    message: The largest swing is {limit}. At least {demand} is needed to spread the grease.
    advice: Swings this small may damage the reducer. Ask Quanta, and add a wider move now and then.

  - id: moment
    title: Moment on the main bearing
    judges: [duty, sample]
    demand: moment_nm
    limit: allowable_moment_nm
    latch: true
    unit: Nm
    source: allowable axial load and moment (5.5)
    advice: Shorten the overhang, support the load, or take the next size.

  - id: momentary_moment
    title: Moment in an emergency stop
    demand: shock_moment_nm
    limit: momentary_moment_nm
    unit: Nm
    source: rating table, momentary maximum moment (3.4)
    advice: Soften the stop, or take the next size.

  - id: axial_load
    title: Thrust
    judges: [duty, sample]
    demand: thrust_n
    limit: allowable_axial_n
    latch: true
    unit: N
    source: allowable axial load and moment (5.5)
    advice: Support the load, or take the next size.

  # The text keeps one point of the diagram: the moment that QXB-80E takes at its full thrust.
  - id: moment_thrust
    title: Moment at this thrust
    judges: [duty, sample]
    when: thrust_n > 0 and moment_nm > 0
    demand: moment_nm
    limit: >-
      default(moment_at_thrust_nm,
        full_thrust_moment_nm
        if moment_nm <= default(full_thrust_moment_nm, 0) and thrust_n <= allowable_axial_n
        else moment_at_thrust_nm)
    latch: true
    unit: Nm
    source: allowable moment diagram (5.5)
    advice: Lower the thrust or the moment, or take the next size.

  # The catalog has no such test, so this judges only a resonance that the duty asks for.
  - id: resonance
    title: Lowest acceptable resonance
    when: given(min_resonance_hz)
    demand: min_resonance_hz
    limit: sqrt(torsional_rigidity_nm_per_arcmin * 10800 / pi / load_inertia_kgm2) / (2 * pi)
    unit: Hz
    source: torsional rigidity (3.4), with the load as one inertia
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
    source: instructions for application (8)
    advice: Bring the ambient temperature into range, or ask Quanta.

  - id: surface_temperature
    title: Surface temperature
    judges: [duty, sample]
    demand: surface_temperature_c
    limit: 60
    hysteresis: 2
    sizes: false
    unit: °C
    source: maintenance (10), Chinese text
    advice: Slow the axis or cool the reducer, and check the motor flange and input shaft for runout.

  # The surface is never cooler than the air, so either reading will do.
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
    source: instructions for application (8); maintenance (10)
    advice: Plan to inspect the grease before its 20,000 hours.

  - id: grease
    title: Hours on this grease
    judges: [ledger]
    demand: grease_age_h
    warn_above: 19000
    limit: 20000
    strict: true
    unit: h
    source: maintenance (10); lubrication (7.5)
    advice: >-
      Replace the grease (Molywhite RE00): {grease_horizontal_cc} cc mounted horizontally,
      {grease_vertical_cc} cc vertically.

consequences:
  - id: grease_inspection
    any: [warm_grease.warn]
    alert: warning
    latch: true
    cleared_by: [inspection, regreasing]
    title: Inspect the grease early
    source: instructions for application (8); maintenance (10)
    advice: >-
      At 40 °C and above, check it for ageing and dirt, and shorten its interval. A change takes
      {grease_horizontal_cc} cc of Molywhite RE00 mounted horizontally, {grease_vertical_cc} cc vertically.

  - id: outside_ratings
    any:
      - accel_torque.fail
      - momentary_torque.fail
      - shock_capacity.fail
      - shock_budget.fail
      - max_speed.fail
      - moment.fail
      - axial_load.fail
      - moment_thrust.fail
      - ambient.fail
      - surface_temperature.fail

warranty:
  source: warranty (9), English text
  clocks:
    # A reducer is shipped before it is delivered, so the fallback can only err on the early side.
    - {id: from_delivery, months: 12, from: [delivered, shipped]}
    - {id: running_hours, hours: 2000}
