# The catalog gives no warranty terms, so this pack has none.
format_version: 1
pack: skg-swg
title: SKG SWG strain wave reducers
cites: SKG, Hi-Precision Reducer SWG-Series
includes: [common]

figures:
  roller_pitch_diameter_mm:
    unit: mm
    about: Ask SKG for the rollers' pitch diameter, dp in table 17-3.
  roller_offset_mm:
    unit: mm
    about: Ask SKG for the offset from the output face to the rollers, L in table 17-1.
  bearing_impact_factor:
    about: It is 1.0 without shock, 1.2 with some, and 1.5 with shock and vibration (table 17-4).
  case_joint_nm:
    unit: Nm
    about: It is the transmission torque of the internal gear's joint as mounted (p. 23–24).
  allowed_shocks:
    about: Ask SKG how often the reducer may take this stop.
  momentary_moment_nm:
    unit: Nm
    about: Ask SKG about moments above the allowable one.
  torsional_rigidity_nm_per_arcmin:
    unit: Nm/arcmin
    about: Ask SKG for it at this duty's torque.
  min_ambient_c:
    unit: °C
    about: Ask SKG for the lowest ambient temperature.
  max_ambient_c:
    unit: °C
    about: Ask SKG for the highest ambient temperature.
  grease_interval_h:
    unit: h
    about: Ask SKG for an interval at this temperature.
  efficiency_percent:
    unit: "%"
    about: Ask SKG for it at this duty's torque, speed and temperature.
  reliability_factor:
    about: Only one life is published; ask SKG for a factor.

quantities:
  life_exponent: {formula: 3, hidden: true}
  mean_torque_nm:
    formula: mean(torque_nm, life_exponent)
    unit: Nm
    source: flex bearing life, step 1 (p. 15)
  mean_input_speed_rpm:
    formula: mean_speed_rpm * working_ratio
    unit: rpm
    source: flex bearing life, step 2 (p. 15)
  life_factor:
    formula: 1 if default(reliability_percent, 90) <= 90 else min(reliability_factor, 1)
    hidden: true
  published_life_h:
    formula: >-
      rated_life_h * (rated_input_speed_rpm / mean_input_speed_rpm)
      * (rated_torque_nm / mean_torque_nm) ** life_exponent
    hidden: true
  life_moving_h:
    formula: life_factor * published_life_h
    unit: h
    source: flex bearing life, step 3 (p. 15)
  # Whatever the unpublished factor is, it cannot lengthen the life.
  longest_life_h: {formula: "default(life_moving_h, published_life_h)", hidden: true}
  required_rated_torque_nm:
    formula: rated_torque_nm * (required_life_h / longest_life_h) ** (1 / life_exponent)
    unit: Nm
    source: flex bearing life, step 3 (p. 15), solved for the rated torque

  shock_threshold_nm: {formula: accel_torque_nm, hidden: true}
  highest_torque_nm: {formula: "max(peak_torque_nm, default(shock_torque_nm, 0))", hidden: true}
  reducer_inertia_kgm2: {formula: input_inertia_kgcm2 / 10000, hidden: true}

  # The main bearing. Only a radial force needs the offset, and only a moment the pitch diameter.
  peak_radial_n: {formula: peak(radial_n), hidden: true}
  thrust_n: {formula: peak(axial_n), hidden: true}
  loaded: {formula: peak_radial_n + thrust_n > 0, hidden: true}
  radial_moment_nm:
    formula: radial_n * abs(radial_arm_mm + roller_offset_mm) / 1000
    hidden: true
  axial_moment_nm: {formula: axial_n * axial_arm_mm / 1000, hidden: true}
  moment_nm:
    formula: (peak(radial_moment_nm) if peak_radial_n > 0 else 0) + peak(axial_moment_nm)
    unit: Nm
    source: peak working moment (table 17-1)
  # The offset only adds to the arm, so this much is certain without it.
  least_moment_nm:
    formula: peak(radial_n * max(radial_arm_mm, 0)) / 1000 + peak(axial_moment_nm)
    hidden: true
  tilt_arcmin:
    formula: moment_nm / tilting_rigidity_nm_per_arcmin
    unit: arcmin
    source: moment rigidity (table 16-1)

  pitch_diameter_mm: {formula: abs(roller_pitch_diameter_mm), hidden: true}
  mean_thrust_n: {formula: "mean(axial_n, 10 / 3)", hidden: true}
  mean_moment_nm:
    formula: >-
      (mean(radial_moment_nm, 10 / 3) if peak_radial_n > 0 else 0) + mean(axial_moment_nm, 10 / 3)
    unit: Nm
    source: average working moment (table 17-2)
  mean_roller_load_n:
    formula: >-
      mean(radial_n, 10 / 3)
      + (0 if default(mean_moment_nm, 1) == 0 else 2000 * mean_moment_nm / pitch_diameter_mm)
    hidden: true
  # Xc and Yc change where their two lines cross, so the larger result is the table's.
  bearing_load_n:
    formula: >-
      max(mean_roller_load_n + 0.45 * mean_thrust_n, 0.67 * (mean_roller_load_n + mean_thrust_n))
    unit: N
    source: equivalent radial load (table 17-3)
  impact_factor:
    formula: max(default(bearing_impact_factor, 1.5), 1)
    hidden: true
  published_bearing_life_h:
    formula: >-
      1e6 / (60 * mean_speed_rpm)
      * (bearing_dynamic_rating_n / (impact_factor * bearing_load_n)) ** (10 / 3)
    hidden: true
  bearing_life_h:
    formula: life_factor * published_bearing_life_h
    unit: h
    source: life of the main bearing (table 17-4)

  peak_roller_load_n:
    formula: >-
      peak_radial_n + (0 if default(moment_nm, 1) == 0 else 2000 * moment_nm / pitch_diameter_mm)
    hidden: true
  peak_bearing_load_n:
    formula: max(peak_roller_load_n + 0.45 * thrust_n, 0.67 * (peak_roller_load_n + thrust_n))
    hidden: true

checks:
  - id: life
    title: Required hours of motion
    watched_as: life_used
    demand: required_life_h
    warn_above: life_moving_h  # keeps the check unknown while the factor is
    limit: longest_life_h
    unit: h
    source: flex bearing life, step 3 (p. 15)
    message: The duty needs {demand} of motion, but the life is at most {limit}.
    advice: Take a model rated for {required_rated_torque_nm} Nm or more, or lower the torque.

  - id: average_torque
    title: Mean torque
    judges: [duty, window]
    demand: mean_torque_nm
    limit: max_average_torque_nm
    latch: true
    clear_after_s: 600
    unit: Nm
    source: maximum allowable average load torque (p. 6)
    advice: Lower the load, or take the next size.

  - id: accel_torque
    title: Peak torque
    judges: [duty, window]
    demand: regular_peak_nm
    limit: accel_torque_nm
    clear_after_s: 1800
    unit: Nm
    source: allowable peak torque at start and stop (p. 6)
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
    source: allowable peak torque at start and stop (p. 6)
    advice: Look for a collision or an emergency stop, and check the backlash and the bolts.

  - id: momentary_torque
    title: Momentary torque
    judges: [duty, sample]
    demand: shock_torque_nm
    limit: momentary_torque_nm
    latch: true
    unit: Nm
    source: instantaneous maximum allowable torque (p. 6)
    advice: The reducer may be damaged by such a torque. Soften the stop, or take the next size.

  - id: buckling_torque
    title: Torque on the flex gear
    judges: [duty, sample]
    demand: highest_torque_nm
    limit: buckling_torque_nm
    strict: true
    latch: true
    unit: Nm
    source: buckling torque (p. 6)
    advice: This torque deforms and breaks the flex gear. Do not run a reducer that has taken it.

  # The momentary rating is for unexpected shocks; the catalog does not say how many.
  - id: shock_count
    title: Emergency stops
    watched_as: shock_budget
    when: expected_shocks > 0 and shock_torque_nm > accel_torque_nm
    demand: expected_shocks
    limit: allowed_shocks
    source: instantaneous maximum allowable torque (p. 6)
    message: >-
      Emergency stops: {demand} are expected, and {limit} are allowed.
    advice: Soften the stop, or take the next size.

  - id: flange_bolt_torque
    title: Torque through the output flange's bolts
    judges: [duty, sample]
    demand: highest_torque_nm
    limit: flange_joint_nm
    latch: true
    unit: Nm
    source: transmission torque, output flange (tables 23-2 and 24-1)
    advice: >-
      The joint may slip at this torque, even with all {flange_bolt_count} M{flange_bolt_mm} bolts of
      class 12.9 at {flange_tightening_nm} Nm. Lower the torque, or take the next size.

  - id: case_bolt_torque
    title: Torque through the internal gear's bolts
    judges: [duty, sample]
    demand: highest_torque_nm
    warn_above: default(case_joint_nm, weak_case_joint_nm)
    limit: min(default(case_joint_nm, strong_case_joint_nm), strong_case_joint_nm)
    latch: true
    unit: Nm
    source: transmission torque, internal gear (tables 23-3, 23-4, 24-2 and 24-3)
    advice: >-
      The joint may slip. {weak_case_bolt_count} M{weak_case_bolt_mm} bolts carry {weak_case_joint_nm}
      Nm; the other mounting, with {strong_case_bolt_count} M{strong_case_bolt_mm} bolts, carries
      {strong_case_joint_nm} Nm. Give the one in use as the figure case_joint_nm.

  - id: average_speed
    title: Mean input speed
    judges: [duty, window]
    demand: mean_input_speed_rpm
    limit: max_average_input_speed_rpm
    clear_after_s: 600
    sizes: false
    unit: rpm
    source: allowable average input speed (table 5-1)
    advice: Take a lower ratio, or slow the axis.

  - id: input_speed
    title: Peak input speed
    judges: [duty, sample]
    demand: peak_input_speed_rpm
    limit: max_input_speed_rpm
    latch: true
    sizes: false
    unit: rpm
    source: maximum allowable input speed (table 5-1)
    advice: Take a lower ratio, or slow the axis.

  - id: motor_shaft
    title: Motor shaft diameter
    when: not hollow_shaft
    demand: motor_shaft_mm
    limit: bore_mm
    sizes: false
    unit: mm
    source: dimension tables, F (p. 7, 8 and 11)
    advice: Take a larger size, or a motor with a smaller shaft.

  - id: output_bearing
    title: External force on a component type
    judges: [duty, sample]
    when: construction == "component"
    demand: peak_radial_n + thrust_n
    limit: 0
    severity: warn
    sizes: false
    unit: N
    source: main bearing specification (table 16-1), which names no type
    message: An external force of {demand} acts on the output.
    advice: >-
      A component type may have no main bearing. Take a unit (UO or UH), or carry the force on the
      machine's own bearing and leave it out of the duty.

  - id: moment
    title: Moment on the main bearing
    judges: [duty, sample]
    demand: default(moment_nm, least_moment_nm if least_moment_nm > allowable_moment_nm else moment_nm)
    limit: allowable_moment_nm
    latch: true
    unit: Nm
    source: peak working moment (table 17-1)
    advice: Shorten the overhang, support the load, or take the next size.

  - id: momentary_moment
    title: Moment in an emergency stop
    demand: shock_moment_nm
    limit: >-
      default(momentary_moment_nm,
        allowable_moment_nm if shock_moment_nm <= allowable_moment_nm else momentary_moment_nm)
    unit: Nm
    source: allowable moment (table 16-1)
    advice: Soften the stop, or take the next size.

  - id: bearing_life
    title: Required hours of motion on the main bearing
    watched_as: bearing_life_used
    when: loaded
    demand: required_life_h
    warn_above: bearing_life_h
    limit: default(bearing_life_h, published_bearing_life_h)
    unit: h
    source: life of the main bearing (table 17-4)
    message: The duty needs {demand} of motion, but the bearing's life is at most {limit}.
    advice: Shorten the overhang, support the load, or take the next size.

  # The catalog prints the static rating but no test against it, so this only warns.
  - id: bearing_load
    title: Equivalent load on the main bearing
    judges: [duty, sample]
    when: loaded
    demand: peak_bearing_load_n
    limit: bearing_static_rating_n
    severity: warn
    latch: true
    unit: N
    source: basic static load rating (table 16-1); equivalent radial load (table 17-3)
    advice: The raceways may be dented. Support the load, or take the next size.

  # The catalog has no such test, so this judges only a resonance that the duty asks for.
  - id: resonance
    title: Lowest acceptable resonance
    when: given(min_resonance_hz)
    demand: min_resonance_hz
    limit: sqrt(torsional_rigidity_nm_per_arcmin * 10800 / pi / load_inertia_kgm2) / (2 * pi)
    unit: Hz
    source: the figure torsional_rigidity_nm_per_arcmin, with the load as one inertia
    message: The axis resonates at {limit}. At least {demand} is needed.
    advice: Take the next size, or lower the load's inertia.

  # Air at 80 °C or more puts the reducer over its own limit, whatever the range is.
  - id: ambient
    title: Ambient temperature
    judges: [duty, sample]
    demand: ambient_c
    floor: min_ambient_c
    limit: default(max_ambient_c, 80 if ambient_c > 80 else max_ambient_c)
    hysteresis: 1
    sizes: false
    unit: °C
    source: grease replacement period (p. 20); no ambient range is given
    advice: Bring the ambient temperature into range, or ask SKG.

  - id: surface_temperature
    title: Surface temperature
    judges: [duty, sample]
    demand: surface_temperature_c
    limit: 80
    strict: true
    hysteresis: 2
    sizes: false
    unit: °C
    source: grease replacement period (p. 20)
    advice: The grease decays fast at this temperature. Slow the axis or cool the reducer.

  - id: grease
    title: Hours on this grease
    judges: [ledger]
    demand: grease_age_h
    warn_above: 0.95 * grease_interval_h
    limit: grease_interval_h
    strict: true
    unit: h
    source: the figure grease_interval_h of the axis; the catalog gives no interval (p. 20)
    advice: >-
      Regrease a unit with SKG-2 through its nipple. Use SKG-1 on parts that are being reassembled.
      The catalog gives no amount.

consequences:
  # Every duty has a peak torque, so every result carries this note.
  - id: life_uses_rated_torque
    any: [accel_torque.pass, accel_torque.fail]
    title: Life uses the rated torque
    source: flex bearing life, step 3 (p. 15)
    advice: >-
      The catalog names both the rated torque ({rated_torque_nm} Nm) and the maximum average torque
      ({max_average_torque_nm} Nm) for its formula. The smaller is used, with the mean input speed.

  - id: bearing_impact
    any: [bearing_load.pass, bearing_load.warn]
    title: The main bearing's life allows for impact
    source: life of the main bearing (table 17-4)
    advice: >-
      The factor is {impact_factor}. The figure bearing_impact_factor sets it: 1.0 without shock, 1.2
      with some, 1.5 with shock and vibration.

  - id: strip_inspection
    any: [surface_temperature.fail]
    alert: warning
    latch: true
    cleared_by: [inspection]
    title: Take the reducer apart and inspect it
    source: grease replacement period (p. 20)
    advice: In normal use, 80 °C points to a mechanical fault. Reassemble with SKG-1 grease.

  - id: outside_ratings
    any:
      - accel_torque.fail
      - average_torque.fail
      - momentary_torque.fail
      - buckling_torque.fail
      - flange_bolt_torque.fail
      - case_bolt_torque.fail
      - average_speed.fail
      - input_speed.fail
      - moment.fail
      - ambient.fail
      - surface_temperature.fail
