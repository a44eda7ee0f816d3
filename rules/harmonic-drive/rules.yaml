# The catalog gives no warranty terms, so this pack has none.
format_version: 1
pack: harmonic-drive
title: Harmonic Drive strain wave gears
cites: Harmonic Drive SE, Harmonic Drive Gears
includes: [common]

figures:
  efficiency_percent:
    unit: "%"
    about: Read it from the chapter's efficiency diagrams, at this duty's speed, torque and temperature.
  reliability_factor:
    about: Only the L10 life is published; ask Harmonic Drive for a factor.
  grease_life_revolutions:
    about: Read it from illustration 3.28, for the grease and its temperature.
  grease_interval_h:
    unit: h
    about: A check with the figure grease_life_revolutions works it out, as grease_life_h.
  bearing_impact_factor:
    about: It is 1.0 to 1.2 without impact, up to 1.5 under normal loads, and up to 3 with impact (table 3.17).
  min_static_safety:
    about: It is 1.5 in normal use, 2 with vibration or impact, and 3 for the highest accuracy (table 3.21).
  oil_lubrication:
    about: It is 1 for a component set that runs in oil.
  without_shaft_seals:
    about: It is 1 for a hollow shaft that has no seals on the input.
  food_grade_grease:
    about: It is 1 with Berulub FG-H 2 SL.

quantities:
  life_exponent: {formula: 3, hidden: true}
  case_output_ratio:
    formula: ratio + 1
    hidden: true
    source: driving arrangements (illustrations 3.3 and 3.4)
  mean_torque_nm:
    formula: mean(torque_nm, life_exponent)
    unit: Nm
    source: torque based dimensioning, average torque
  mean_input_speed_rpm:
    formula: cycle_mean_speed_rpm * working_ratio
    unit: rpm
    source: average input speed, pauses included (equation 3.5)
  moving_input_speed_rpm: {formula: mean_speed_rpm * working_ratio, hidden: true}
  life_factor:
    formula: 1 if default(reliability_percent, 90) <= 90 else min(reliability_factor, 1)
    hidden: true
  # The print divides by the mean speed with the pauses. That gives life_machine_h, which `common`
  # works out from these hours of motion.
  published_life_h:
    formula: >-
      (min(rated_life_h, 7000) if default(food_grade_grease, 0) else rated_life_h)
      * (rated_input_speed_rpm / moving_input_speed_rpm)
      * (rated_torque_nm / mean_torque_nm) ** life_exponent
    hidden: true
  life_moving_h:
    formula: life_factor * published_life_h
    unit: h
    source: life of the wave generator's bearing (equation 3.11), without the pauses
  # Whatever the unpublished factor is, it cannot lengthen the life.
  longest_life_h: {formula: "default(life_moving_h, published_life_h)", hidden: true}
  required_rated_torque_nm:
    formula: rated_torque_nm * (required_life_h / longest_life_h) ** (1 / life_exponent)
    unit: Nm
    source: equation 3.11, solved for the rated torque

  in_oil: {formula: 'construction == "component" and default(oil_lubrication, 0)', hidden: true}
  mean_torque_limit_nm:
    formula: rated_torque_nm / 2 if needs_oil and not in_oil else max_average_torque_nm
    hidden: true
  sealed:
    formula: given(sealed_average_input_speed_rpm) and not default(without_shaft_seals, 0)
    hidden: true
  mean_speed_limit_rpm:
    formula: >-
      sealed_average_input_speed_rpm if sealed
      else oil_average_input_speed_rpm if in_oil else max_average_input_speed_rpm
    hidden: true

  shock_threshold_nm: {formula: accel_torque_nm, hidden: true}
  highest_torque_nm: {formula: "max(peak_torque_nm, default(shock_torque_nm, 0))", hidden: true}
  # The flexspline bends twice in each turn of the input, and may bend 10,000 times under such a load.
  allowed_shocks:
    formula: 10000 / max(2 * shock_speed_rpm / 60 * working_ratio * shock_time_s, 1)
    source: number of momentary peak torques (equations 3.9 and 3.10)
  reducer_inertia_kgm2: {formula: input_inertia_kgcm2 / 10000, hidden: true}

  torsional_stiffness_nm_per_arcmin:
    formula: stiffness_k1_knm_per_rad * 1000 * pi / 10800
    unit: Nm/arcmin
    source: torsional stiffness K1, the lowest of the three
  resonance_hz:
    formula: sqrt(1000 * stiffness_k1_knm_per_rad / load_inertia_kgm2) / (2 * pi)
    unit: Hz
    source: resonance frequency (equation 3.12)
  resonance_input_rpm:
    formula: resonance_hz / 2 * 60
    unit: rpm
    source: resonance speed (equation 3.13)
  windup_arcmin:
    formula: >-
      (min(peak_torque_nm, stiffness_t1_nm) / stiffness_k1_knm_per_rad
      + max(min(peak_torque_nm, stiffness_t2_nm) - stiffness_t1_nm, 0) / stiffness_k2_knm_per_rad
      + max(peak_torque_nm - stiffness_t2_nm, 0) / stiffness_k3_knm_per_rad) * 10.8 / pi
    unit: arcmin
    source: torsional angle (equations 3.17 to 3.19)

  grease_revolutions:
    formula: grease_life_revolutions * min(rated_torque_nm / mean_torque_nm, 1) ** 3
    hidden: true
  grease_life_h:
    formula: grease_revolutions / (60 * mean_input_speed_rpm)
    unit: h
    source: grease change, pauses included (equations 3.35 and 3.36)

  # The output bearing. A component set has none, so these have no value for it.
  peak_radial_n: {formula: peak(radial_n), hidden: true}
  thrust_n: {formula: peak(axial_n), hidden: true}
  loaded: {formula: peak_radial_n + thrust_n > 0, hidden: true}
  radial_moment_nm:
    formula: radial_n * abs(radial_arm_mm + roller_offset_mm) / 1000
    hidden: true
  axial_moment_nm: {formula: axial_n * axial_arm_mm / 1000, hidden: true}
  moment_nm:
    formula: peak(radial_moment_nm) + peak(axial_moment_nm)
    unit: Nm
    source: maximum tilting moment (equation 3.21)
  tilt_arcmin:
    formula: moment_nm / tilting_rigidity_nm_per_arcmin
    unit: arcmin
    source: tilting angle (equation 3.31)
  mean_thrust_n: {formula: "mean(axial_n, 10 / 3)", hidden: true}
  mean_roller_load_n:
    formula: >-
      mean(radial_n, 10 / 3)
      + 2000 * mean(radial_moment_nm + axial_moment_nm, 10 / 3) / roller_pitch_diameter_mm
    hidden: true
  # The factors x and y change where their two lines cross, so the larger result is the table's.
  bearing_load_n:
    formula: >-
      max(mean_roller_load_n + 0.45 * mean_thrust_n, 0.67 * (mean_roller_load_n + mean_thrust_n))
    unit: N
    source: dynamic equivalent bearing load (equation 3.26, table 3.12)
  impact_factor: {formula: "max(default(bearing_impact_factor, 1.5), 1)", hidden: true}
  published_bearing_life_h:
    formula: >-
      1e6 / (60 * mean_speed_rpm)
      * (bearing_dynamic_rating_n / (impact_factor * bearing_load_n)) ** (10 / 3)
    hidden: true
  bearing_life_h:
    formula: life_factor * published_bearing_life_h
    unit: h
    source: life of the output bearing (equation 3.27), without the pauses
  static_safety: {formula: "max(default(min_static_safety, 1.5), 1.5)", hidden: true}
  static_bearing_load_n:
    formula: peak_radial_n + 2000 * moment_nm / roller_pitch_diameter_mm + 0.44 * thrust_n
    unit: N
    source: static equivalent bearing load (equation 3.30)
  momentary_moment_nm:
    formula: >-
      max(bearing_static_rating_n / static_safety - default(peak_radial_n + 0.44 * thrust_n, 0), 0)
      * roller_pitch_diameter_mm / 2000
    hidden: true

checks:
  - id: life
    title: Required hours of motion
    watched_as: life_used
    demand: required_life_h
    warn_above: life_moving_h  # keeps the check unknown while the factor is
    limit: longest_life_h
    unit: h
    source: life of the wave generator's bearing (equation 3.11)
    message: The duty needs {demand} of motion, but the life is at most {limit}.
    advice: Take a model rated for {required_rated_torque_nm} Nm or more, or lower the torque.

  - id: average_torque
    title: Mean torque
    judges: [duty, window]
    demand: mean_torque_nm
    limit: mean_torque_limit_nm
    latch: true
    clear_after_s: 600
    unit: Nm
    source: limit for average torque, and the rating table's footnote on grease at ratio 50
    advice: Lower the load, or take the next size.

  - id: accel_torque
    title: Peak torque
    judges: [duty, window]
    demand: regular_peak_nm
    limit: accel_torque_nm
    clear_after_s: 1800
    unit: Nm
    source: limit for repeated peak torque (equation 3.7)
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
    source: limit for repeated peak torque (equation 3.7)
    advice: Look for a collision or an emergency stop, and check that the gear turns evenly.

  - id: momentary_torque
    title: Momentary torque
    judges: [duty, sample]
    demand: shock_torque_nm
    limit: momentary_torque_nm
    latch: true
    unit: Nm
    source: limit for momentary peak torque (equation 3.8)
    advice: The teeth may ratchet under such a torque. Soften the stop, or take the next size.

  - id: shock_count
    title: Emergency stops
    watched_as: shock_budget
    when: shock_torque_nm > accel_torque_nm
    demand: expected_shocks
    limit: allowed_shocks
    source: number of momentary peak torques (equations 3.9 and 3.10)
    message: >-
      Emergency stops: {demand} are expected, and {limit} are allowed.
    advice: Keep the stop under {accel_torque_nm} Nm, or take the next size.

  - id: bolt_torque
    title: Torque through the weaker bolted joint
    judges: [duty, sample]
    demand: highest_torque_nm
    limit: min(output_joint_nm, case_joint_nm)
    latch: true
    unit: Nm
    source: screw connections, torque transmitting capacity
    advice: The joint may slip, even with screws of class 12.9. Lower the torque, or take the next size.

  - id: flexspline_joint
    title: Torque through the flexspline's joint, with a friction shim or pins
    watched_as: bolt_torque
    when: given(plain_output_joint_nm) and highest_torque_nm > plain_output_joint_nm
    demand: highest_torque_nm
    limit: output_joint_nm
    unit: Nm
    source: screw connection of the flexspline (tables 1.1.22 to 1.1.24)
    advice: The joint may slip. Lower the torque, or take the next size.

  - id: average_speed
    title: Mean input speed over the whole cycle
    judges: [duty, window]
    demand: mean_input_speed_rpm
    limit: mean_speed_limit_rpm
    clear_after_s: 600
    sizes: false
    unit: rpm
    source: limit for average input speed, which is lower for a hollow shaft with seals
    advice: Take a lower ratio, slow the axis or lengthen its pauses.

  - id: input_speed
    title: Peak input speed
    judges: [duty, sample]
    demand: peak_input_speed_rpm
    limit: oil_max_input_speed_rpm if in_oil else max_input_speed_rpm
    latch: true
    sizes: false
    unit: rpm
    source: maximum input speed (equation 3.6)
    advice: Take a lower ratio, or slow the axis.

  # The times are for 2,000 rpm. They are applied to any run above the limit for the mean speed.
  - id: sealed_run
    title: Longest fast run of a sealed hollow shaft
    judges: [duty, window]
    when: sealed and given(sealed_run_min) and moving_input_speed_rpm > sealed_average_input_speed_rpm
    demand: longest_run_s
    limit: 60 * sealed_run_min
    sizes: false
    clear_after_s: 600
    unit: s
    source: continuous operation of hollow shaft gears (table 2.6.25)
    advice: The seals heat the gear. Shorten the run, or take a lower ratio.

  - id: resonance
    title: Lowest acceptable resonance
    demand: default(min_resonance_hz, 4)
    warn_above: resonance_hz
    limit: resonance_hz if given(min_resonance_hz) else max(resonance_hz, 4)
    unit: Hz
    source: stiffness based dimensioning; table 3.5 asks from 4 Hz, for a slow turntable, to 30 Hz
    message: The axis resonates at {limit}. At least {demand} is needed.
    advice: Take the next size, or lower the load's inertia.

  - id: motor_shaft
    title: Motor shaft diameter
    when: given(bore_mm) and not given(belt_ratio)
    demand: motor_shaft_mm
    warn_above: bore_mm
    limit: default(max_bore_mm, bore_mm)
    sizes: false
    unit: mm
    source: dimensions, standard and largest bore of the wave generator
    advice: The standard bore is {bore_mm} mm. Ask for a larger one, or take a motor with a smaller shaft.

  - id: output_bearing
    title: External force on a component set
    judges: [duty, sample]
    when: construction == "component"
    demand: peak_radial_n + thrust_n
    limit: 0
    severity: warn
    sizes: false
    unit: N
    source: design integration, bearing of the output shaft
    message: An external force of {demand} acts on the output.
    advice: >-
      A component set has no output bearing. Take a unit, or carry the force on the machine's own
      bearing and leave it out.

  - id: moment
    title: Moment on the output bearing
    judges: [duty, sample]
    when: loaded
    demand: moment_nm
    limit: allowable_moment_nm
    latch: true
    unit: Nm
    source: permissible dynamic tilting moment (equation 3.21)
    advice: Shorten the overhang, support the load, or take the next size.

  - id: radial_load
    title: Radial load
    judges: [duty, sample]
    when: peak_radial_n > 0
    demand: peak_radial_n
    limit: allowable_radial_n
    latch: true
    unit: N
    source: output bearing, permissible radial load
    advice: Support the load, or take the next size.

  - id: axial_load
    title: Thrust
    judges: [duty, sample]
    when: thrust_n > 0
    demand: thrust_n
    limit: allowable_thrust_n
    latch: true
    unit: N
    source: output bearing, permissible axial load
    advice: Support the load, or take the next size.

  - id: bearing_life
    title: Required hours of motion on the output bearing
    watched_as: bearing_life_used
    when: loaded
    demand: required_life_h
    warn_above: bearing_life_h
    limit: default(bearing_life_h, published_bearing_life_h)
    unit: h
    source: life of the output bearing (equation 3.27)
    message: The duty needs {demand} of motion, but the bearing's life is at most {limit}.
    advice: Shorten the overhang, support the load, or take the next size.

  - id: bearing_load
    title: Static equivalent load on the output bearing
    judges: [duty, sample]
    when: loaded
    demand: static_bearing_load_n
    limit: bearing_static_rating_n / static_safety
    latch: true
    unit: N
    source: static safety factor (equations 3.29 and 3.30, table 3.21)
    advice: The raceways may be dented. Support the load, or take the next size.

  - id: momentary_moment
    title: Moment in an emergency stop
    demand: shock_moment_nm
    limit: momentary_moment_nm
    unit: Nm
    source: static safety factor (equations 3.29 and 3.30), solved for the moment
    advice: Soften the stop, or take the next size.

  - id: small_swing
    title: Swing needed to spread the output bearing's grease
    judges: [duty, window]
    when: construction == "unit"
    demand: 5
    limit: largest_swing_deg
    severity: warn
    sizes: false
    clear_after_s: 600
    unit: deg
    source: lifetime at oscillating motion (illustration 3.9)
    message: The largest swing is {limit}. At least {demand} is needed to spread the grease.
    advice: Swings this small may fret the bearing. Ask Harmonic Drive, and add a wider move now and then.

  - id: ambient
    title: Ambient temperature
    judges: [duty, sample]
    demand: ambient_c
    floor: 0
    limit: 40
    hysteresis: 1
    sizes: false
    unit: °C
    source: lubrication, standard ambient temperature range
    advice: The ratings hold in this range only. Bring the air into it, or ask about another grease.

  # The catalog limits the lubricant's temperature, which is no lower than the surface's.
  - id: surface_temperature
    title: Surface temperature
    judges: [duty, sample]
    demand: surface_temperature_c
    warn_above: 70
    limit: 80
    hysteresis: 2
    sizes: false
    unit: °C
    source: lubricant temperature (table 2.6.25, and note 5 of table 3.32)
    advice: The ratings may not hold at this temperature. Slow the axis or cool the gear.

  - id: grease_life
    title: Required hours of motion on one fill of grease
    watched_as: grease
    when: given(grease_life_revolutions)
    demand: required_life_h
    limit: grease_revolutions / (60 * moving_input_speed_rpm)
    severity: warn
    sizes: false
    unit: h
    source: grease change (equations 3.35 and 3.36)
    message: The duty needs {demand} of motion, but one fill of grease lasts {limit}.
    advice: Plan to replace the grease every {grease_life_h} machine hours.

  - id: grease
    title: Hours on this grease
    judges: [ledger]
    demand: grease_age_h
    warn_above: 0.95 * grease_interval_h
    limit: grease_interval_h
    strict: true
    unit: h
    source: the figure grease_interval_h of the axis; the catalog gives a diagram (illustration 3.28)
    advice: Refill the flexspline and the wave generator's bearing with the grease that the gear came with.

consequences:
  - id: grease_change
    any: [grease_life.skipped]
    title: The grease may need changing
    source: lubrication, grease change
    advice: >-
      One fill lasts the gear's life up to its rated torque and speed, in air of up to 40 °C. Beyond
      that, give the figure grease_life_revolutions from illustration 3.28.

  - id: flexspline_fastening
    any: [flexspline_joint.pass]
    title: The flexspline needs more than its screws
    source: screw connection of the flexspline (tables 1.1.22 to 1.1.24)
    advice: >-
      They carry {plain_output_joint_nm} Nm alone. Order the friction shim for a CSG, or the pin holes
      for an HFUC.

  - id: bearing_factors
    any: [bearing_load.pass]
    title: The output bearing is judged for normal loads
    source: tables 3.17 and 3.21
    advice: >-
      The operating factor is {impact_factor} and the static safety {static_safety}. With impact or
      vibration, raise the figures bearing_impact_factor and min_static_safety.

  - id: outside_ratings
    any:
      - accel_torque.fail
      - average_torque.fail
      - momentary_torque.fail
      - shock_budget.fail
      - bolt_torque.fail
      - average_speed.fail
      - input_speed.fail
      - sealed_run.fail
      - moment.fail
      - radial_load.fail
      - axial_load.fail
      - bearing_load.fail
      - ambient.fail
      - surface_temperature.fail
