format_version: 1
pack: sejin-power
title: SEJIN iGB Power Quadro (PQ) and Power Hollow (PH)
cites: SEJIN iGB, Xeno-Quadro Power Series
includes: [common]

quantities:
  life_exponent: {formula: 10 / 3, hidden: true}
  continuous_duty:
    formula: busiest_duty_percent >= 60 or longest_run_s >= 20 * 60
    source: operating mode (p. 26)
  mean_torque_nm:
    formula: mean(torque_nm, life_exponent)
    unit: Nm
    source: model selection, step 3
  # Between two rows of the table, the higher reliability's factor holds.
  reliability_factor:
    formula: >-
      1 if default(reliability_percent, 90) <= 90
      else 0.62 if reliability_percent <= 95
      else 0.53 if reliability_percent <= 96
      else 0.44 if reliability_percent <= 97
      else 0.33 if reliability_percent <= 98
      else 0.21
    source: rated service life, table 1 (p. 18)
  life_torque_nm:
    formula: rated_torque_nm * (0.7 if continuous_duty else 1)
    unit: Nm
    source: model selection, step 4
  life_moving_h:
    formula: >-
      reliability_factor * 6000 * (rated_speed_rpm / mean_speed_rpm)
      * (life_torque_nm / mean_torque_nm) ** life_exponent
    unit: h
    source: rated service life, equation 1 (p. 18)
  required_rated_torque_nm:
    formula: rated_torque_nm * (required_life_h / life_moving_h) ** (1 / life_exponent)
    unit: Nm
    source: quick selection formula

  # Aluminium has 80 % of steel's peak torque and of both rigidities.
  momentary_limit_nm:
    formula: material_factor * momentary_torque_nm
    unit: Nm
    source: ordering information, main material (p. 11)
  shock_threshold_nm: {formula: accel_torque_nm, hidden: true}
  allowed_shocks:
    formula: >-
      775 * (momentary_limit_nm / shock_torque_nm) ** (10 / 3)
      / (40 * shock_speed_rpm / 60 * shock_time_s)
    source: momentary peak torque, equation 2 (p. 19)

  moment_nm:
    formula: >-
      peak(radial_n * abs(bearing_a_mm / 2 - bearing_b_mm + radial_arm_mm) + axial_n * axial_arm_mm)
      / 1000
    unit: Nm
    source: model selection, step 6
  tilt_arcmin:
    formula: moment_nm / (material_factor * tilting_rigidity_nm_per_arcmin)
    unit: arcmin
    source: tilting rigidity, equation 8 (p. 23)

  # The bearing's envelope is printed at two speeds. At each, the allowed moment falls in a line
  # from T2 at the thrust A1 to T1 at A2.
  thrust_n: {formula: peak(axial_n), unit: N, hidden: true}
  slow_moment_nm:
    formula: >-
      slow_t2_nm if thrust_n <= slow_a1_n or slow_a1_n == slow_a2_n else slow_t2_nm
      - max(slow_t2_nm - slow_t1_nm, 0) * min((thrust_n - slow_a1_n) / (slow_a2_n - slow_a1_n), 1)
    hidden: true
  fast_moment_nm:
    formula: >-
      fast_t2_nm if thrust_n <= fast_a1_n or fast_a1_n == fast_a2_n else fast_t2_nm
      - (fast_t2_nm - fast_t1_nm) * min((thrust_n - fast_a1_n) / (fast_a2_n - fast_a1_n), 1)
    hidden: true
  # Between the two speeds only the faster envelope is sure to hold, so more than that warns.
  # The limit is interpolated as a power of speed, which stays under the rows that share a bearing.
  towards_fast:
    formula: min(log(max(mean_speed_rpm / slow_rpm, 1)) / log(fast_rpm / slow_rpm), 1)
    hidden: true

  resonance_hz:
    formula: >-
      sqrt(material_factor * torsional_rigidity_nm_per_arcmin / (0.000291 * load_inertia_kgm2))
      / (2 * pi)
    unit: Hz
    source: torsional rigidity, equation 4 (p. 21)
  resonance_input_rpm:
    formula: resonance_hz / 2 * 60 * (ratio - 1) / second_stage_z
    unit: rpm
    source: torsional rigidity, equations 5 and 6 (p. 21)

  reducer_inertia_kgm2: {formula: input_inertia_kgcm2 / 10000, hidden: true}
  has_clamp: {formula: input_style == "C2" or input_style == "EP", hidden: true}
  least_belt_ratio: {formula: 2 if input_style == "B1" or input_style == "B2" else 1, hidden: true}
  motor_torque_limit_nm:
    formula: >-
      min(0.9 * momentary_limit_nm / ratio, input_torque_limit_nm) if has_clamp
      else 0.9 * momentary_limit_nm / ratio / least_belt_ratio
    unit: Nm
    source: standard ratio I, notes; input side specifications, notes
  grease_low_cc: {formula: grease_style_factor * grease_horizontal_cc, hidden: true}
  grease_high_cc: {formula: grease_style_factor * grease_vertical_cc, hidden: true}

checks:
  - id: life
    title: Required hours of motion
    demand: required_life_h
    limit: life_moving_h
    unit: h
    source: model selection, step 4
    advice: Take a frame rated for {required_rated_torque_nm} Nm or more, or lower the torque.

  - id: average_torque
    title: Mean torque
    judges: [duty, window]
    demand: mean_torque_nm
    limit: max_average_torque_nm
    latch: true
    clear_after_s: 600
    unit: Nm
    source: maximum average output torque (p. 19)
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
    source: model selection, step 3; temperature rise (p. 27)
    advice: >-
      From 60 to 70 % of the rated torque, the surface must settle under 80 °C. Lengthen the pauses
      to under 60 % duty, or take the next size.

  - id: continuous_speed
    title: Mean speed in continuous duty
    judges: [duty, window]
    when: continuous_duty
    demand: mean_speed_rpm
    warn_above: 0.6 * max_output_speed_rpm
    limit: 0.7 * max_output_speed_rpm
    clear_after_s: 600
    unit: rpm
    source: model selection, step 3; temperature rise (p. 27)
    advice: >-
      From 60 to 70 % of the maximum speed, the surface must settle under 80 °C. Lengthen the pauses
      to under 60 % duty, or take a faster ratio group.

  - id: accel_torque
    title: Peak torque
    demand: peak_torque_nm
    limit: accel_torque_nm
    unit: Nm
    source: model selection, step 2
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
    source: acceleration and deceleration torque (p. 19)
    advice: Look for a collision or an emergency stop, and check the backlash and the bolts.

  - id: momentary_torque
    title: Momentary torque
    judges: [duty, sample]
    demand: shock_torque_nm
    limit: momentary_limit_nm
    latch: true
    unit: Nm
    source: momentary peak torque (p. 19)
    advice: The reducer may be damaged by such a torque. Soften the stop, or take the next size.

  - id: shock_count
    title: Emergency stops
    demand: expected_shocks
    limit: allowed_shocks
    source: momentary peak torque, equation 2 (p. 19)
    advice: Soften the stop, or take the next size.

  - id: max_speed
    title: Peak speed
    judges: [duty, sample]
    demand: peak_speed_rpm
    limit: max_output_speed_rpm
    latch: true
    unit: rpm
    source: model selection, step 2
    advice: Slow the axis, or take a faster ratio group (M is the fastest).

  - id: input_speed
    title: Peak input speed
    judges: [duty, sample]
    demand: peak_input_speed_rpm
    # Only 28 mm clamps have lost their figure, and none that kept it may exceed 2,920 rpm.
    warn_above: max_input_speed_rpm
    limit: default(max_input_speed_rpm, 2920)
    latch: true
    sizes: false
    unit: rpm
    source: model selection, step 2; input side specifications
    advice: The input seal sets this limit. Take a lower ratio or a smaller bore, or slow the axis.

  - id: moment
    title: Moment on the output bearing
    judges: [duty, sample]
    demand: moment_nm
    limit: allowable_moment_nm
    latch: true
    unit: Nm
    source: model selection, step 6
    advice: Shorten the overhang, or take the enhanced bearing (E) or the next size.

  - id: moment_rigidity
    title: Tilt in normal running
    demand: tilt_arcmin
    limit: 1
    severity: warn
    unit: arcmin
    source: tilting rigidity (p. 23)
    advice: Keep such a moment to acceleration only, or take the enhanced bearing (E) or the next size.

  - id: moment_thrust
    title: Moment at this thrust and speed
    demand: moment_nm
    warn_above: fast_moment_nm if towards_fast > 0 else slow_moment_nm
    limit: slow_moment_nm ** (1 - towards_fast) * fast_moment_nm ** towards_fast
    unit: Nm
    source: output bearing load capacity (p. 46–47, 60–61)
    advice: >-
      The envelope is published at {slow_rpm} and {fast_rpm} rpm only. Ask SEJIN, or take the
      enhanced bearing (E) or the next size.

  - id: axial_load
    title: Thrust
    demand: thrust_n
    warn_above: fast_a2_n if towards_fast > 0 else slow_a2_n
    limit: min(allowable_axial_n, slow_a2_n ** (1 - towards_fast) * fast_a2_n ** towards_fast)
    unit: N
    source: axial load (p. 25); output bearing load capacity (p. 46–47, 60–61)
    advice: >-
      The envelope is published at {slow_rpm} and {fast_rpm} rpm only. Ask SEJIN, or take the
      enhanced bearing (E) or the next size.

  # The envelope goes by the mean speed, so a single sample is held to the rated figure.
  - id: peak_thrust
    title: Thrust
    judges: [sample]
    demand: thrust_n
    limit: allowable_axial_n
    latch: true
    unit: N
    source: axial load (p. 25)
    advice: Find what pushes on the output, and check the bearing for play.

  - id: radial_load
    title: Radial load
    demand: peak(radial_n)
    limit: material_factor * reference_radial_n
    severity: warn
    unit: N
    source: radial load (p. 25), a reference value
    advice: Take the enhanced bearing (E) or the next size.

  - id: momentary_moment
    title: Moment in an emergency stop
    demand: shock_moment_nm
    limit: momentary_moment_nm
    unit: Nm
    source: maximum tilting moment load (p. 24)
    advice: Soften the stop, or take the enhanced bearing (E) or the next size.

  # Table 2 asks from 6 Hz, for a slow turntable, to 60 Hz, for fine milling.
  - id: resonance
    title: Lowest acceptable resonance
    demand: default(min_resonance_hz, 6)
    warn_above: resonance_hz
    limit: resonance_hz if given(min_resonance_hz) else max(resonance_hz, 6)
    unit: Hz
    source: model selection, step 7; table 2, recommended resonance frequency
    advice: Take a stiffer ratio group (S is the stiffest) or the next size.

  - id: input_torque
    title: Torque through the input joint
    when: input_style != "S1" and input_style != "S2"
    demand: peak_input_torque_nm
    limit: input_torque_limit_nm
    sizes: false
    unit: Nm
    source: input side specifications, transmittable maximum torque
    advice: The joint would slip. Take a larger bore or a higher ratio.

  - id: input_belt
    title: Motor speed through the belt of a hollow input
    when: least_belt_ratio > 1
    demand: least_belt_ratio * peak_input_speed_rpm
    limit: motor_max_speed_rpm
    sizes: false
    unit: rpm
    source: B1 and B2 installation (p. 75)
    advice: The belt or gears must reduce by 2 or more. Take a lower ratio or a faster motor.

  - id: motor_shaft
    title: Motor shaft diameter
    when: has_clamp
    demand: motor_shaft_mm
    limit: bore_mm
    sizes: false
    unit: mm
    source: input side specifications, maximum input shaft diameter
    advice: Take a larger bore or a larger frame.

  - id: motor_clamp
    title: Motor's rated torque on the clamp
    when: has_clamp
    demand: motor_rated_torque_nm
    limit: max_motor_rated_torque_nm
    severity: warn
    sizes: false
    unit: Nm
    source: input side specifications, maximum motor rated torque
    advice: Take a larger bore with a bushing, or limit the motor to {motor_torque_limit_nm} Nm.

  - id: motor_torque_limit
    title: Motor's peak torque
    demand: motor_max_torque_nm
    limit: motor_torque_limit_nm
    severity: warn
    sizes: false
    unit: Nm
    source: standard ratio I, notes; input side specifications, notes
    advice: Limit the motor's torque to {motor_torque_limit_nm} Nm in the drive.

  # The table leaves out the seals, which add 20 %, or 40 % with a hollow input.
  - id: starting_torque
    title: Twice the no-load starting torque
    demand: 2 * starting_torque_nm * (1.4 if input_style == "B1" or input_style == "B2" else 1.2)
    limit: motor_rated_torque_nm
    sizes: false
    unit: Nm
    source: no-load starting torque (p. 30)
    advice: Take a stronger motor or a smaller frame.

  - id: motor_rating
    title: Motor's rated torque
    demand: motor_rated_torque_nm
    limit: >-
      min(rated_torque_nm * (rated_speed_rpm / mean_speed_rpm) ** 0.3, max_average_torque_nm)
      / (0.8 * ratio * least_belt_ratio)
    severity: warn
    sizes: false
    unit: Nm
    source: rated output at a glance II, notes (p. 43, 57)
    advice: At its rated torque this motor would overload the reducer. Take a smaller motor or a lower ratio.

  - id: ambient
    title: Ambient temperature
    judges: [duty, sample]
    demand: ambient_c
    floor: -10
    limit: 50
    hysteresis: 1
    sizes: false
    unit: °C
    source: lubrication (p. 27)
    advice: Bring the air into range. For the cold, ask SEJIN about its iGlobe-LT grease.

  - id: hot_ambient
    title: Ambient temperature that ages the grease
    judges: [sample]
    demand: ambient_c
    limit: 50
    severity: warn
    silent: true
    hysteresis: 1
    unit: °C
    source: lubrication (p. 27)
    advice: Inspect the grease.

  - id: surface_temperature
    title: Surface temperature
    judges: [duty, sample]
    demand: surface_temperature_c
    limit: 80
    hysteresis: 2
    sizes: false
    unit: °C
    source: temperature rise (p. 27)
    advice: Slow the axis, lengthen its pauses or cool the reducer.

  - id: grease
    title: Hours on this grease
    judges: [ledger]
    demand: grease_age_h
    warn_above: 19000
    limit: 20000
    strict: true
    unit: h
    source: lubrication (p. 27); lubricant quantity (p. 79–80)
    advice: >-
      Change the grease for iGlobe Hp00: {grease_low_cc} cc mounted horizontally, {grease_high_cc} cc
      vertically. Leave a tenth of the space empty.

consequences:
  - id: grease_inspection
    any: [surface_temperature.fail, hot_ambient.warn]
    alert: warning
    latch: true
    cleared_by: [inspection, regreasing]
    title: Inspect the grease early
    source: lubrication (p. 27)
    advice: >-
      Check it for ageing and dirt. A change takes {grease_low_cc} cc of iGlobe Hp00 mounted
      horizontally, {grease_high_cc} cc vertically.

  - id: outside_ratings
    any:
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
