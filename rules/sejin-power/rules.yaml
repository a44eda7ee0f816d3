format_version: 1
pack: sejin-power
title: SEJIN iGB Power Quadro (PQ) and Power Hollow (PH)
cites: SEJIN iGB, Xeno-Quadro Power Series
includes: [sejin-common]

quantities:
  life_exponent: {formula: 10 / 3, hidden: true}
  accel_limit_nm: {formula: accel_torque_nm, hidden: true}

  # Aluminium has 80 % of steel's peak torque and of both rigidities.
  momentary_limit_nm:
    formula: material_factor * momentary_torque_nm
    unit: Nm
    source: ordering information, main material (p. 11)
  torsional_stiffness_nm_per_arcmin:
    formula: material_factor * torsional_rigidity_nm_per_arcmin
    unit: Nm/arcmin
    source: ordering information, main material (p. 11)
  tilting_stiffness_nm_per_arcmin:
    formula: material_factor * tilting_rigidity_nm_per_arcmin
    unit: Nm/arcmin
    source: ordering information, main material (p. 11)

  segment_moment_nm:
    formula: >-
      (radial_n * abs(bearing_a_mm / 2 - bearing_b_mm + radial_arm_mm) + axial_n * axial_arm_mm) / 1000
    hidden: true
  moment_nm:
    formula: peak(segment_moment_nm)
    unit: Nm
    source: model selection, step 6
  tilt_arcmin:
    formula: moment_nm / tilting_stiffness_nm_per_arcmin
    unit: arcmin
    source: tilting rigidity, equation 8 (p. 23)

  # The bearing's envelope is printed at two speeds. At each, the allowed moment falls in a line
  # from T2 at the thrust A1 to T1 at A2.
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

  least_belt_ratio: {formula: 2 if input_style == "B1" or input_style == "B2" else 1, hidden: true}
  motor_torque_limit_nm:
    formula: >-
      min(0.9 * momentary_limit_nm / ratio, input_torque_limit_nm) / belt_step if has_clamp
      else 0.9 * momentary_limit_nm / ratio / input_step
    unit: Nm
    source: standard ratio I, notes; input side specifications, notes

checks:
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

  - id: moment_rigidity
    title: Tilt in normal running
    judges: [duty, window]
    demand: tilt_arcmin
    limit: 1
    severity: warn
    clear_after_s: 600
    unit: arcmin
    source: tilting rigidity (p. 23)
    advice: Keep such a moment to acceleration only, or take {sturdier_choice}.

  # The catalog allows more than the tilting rigidity in parts of a cycle, and not throughout.
  - id: steady_moment
    title: Constant moment
    judges: [duty, window]
    when: share(segment_moment_nm > 0) > 0
    demand: >-
      moment_nm * (over_rigidity_percent > 99.9) if given(over_rigidity_percent)
      else -peak(-segment_moment_nm) if not given(recorded_s)
      else moment_nm * (share(segment_moment_nm > tilting_stiffness_nm_per_arcmin) > 0.999)
    limit: tilting_stiffness_nm_per_arcmin
    clear_after_s: 600
    unit: Nm
    source: tilting rigidity (p. 23); tilting moment load
    advice: >-
      In normal running the moment must stay within the tilting rigidity. Shorten the overhang, or
      take {sturdier_choice}.

  - id: moment_thrust
    title: Moment at this thrust and speed
    judges: [duty, window]
    demand: moment_nm
    warn_above: fast_moment_nm if towards_fast > 0 else slow_moment_nm
    limit: slow_moment_nm ** (1 - towards_fast) * fast_moment_nm ** towards_fast
    clear_after_s: 600
    unit: Nm
    source: output bearing load capacity (p. 46–47, 60–61)
    advice: >-
      The envelope is published at {slow_rpm} and {fast_rpm} rpm only. Ask SEJIN, or take
      {sturdier_choice}.

  - id: axial_load
    title: Thrust
    judges: [duty, window]
    demand: thrust_n
    warn_above: fast_a2_n if towards_fast > 0 else slow_a2_n
    limit: min(allowable_axial_n, slow_a2_n ** (1 - towards_fast) * fast_a2_n ** towards_fast)
    clear_after_s: 600
    unit: N
    source: axial load (p. 25); output bearing load capacity (p. 46–47, 60–61)
    advice: >-
      The envelope is published at {slow_rpm} and {fast_rpm} rpm only. Ask SEJIN, or take
      {sturdier_choice}.

  - id: radial_load
    title: Radial load
    judges: [duty, window]
    demand: peak(radial_n)
    limit: material_factor * reference_radial_n
    severity: warn
    clear_after_s: 600
    unit: N
    source: radial load (p. 25), a reference value
    advice: Take {sturdier_choice}.

  - id: input_torque
    title: Torque through the input joint
    judges: [duty, window]
    when: input_style != "S1" and input_style != "S2"
    demand: regular_peak_nm / working_ratio / driving_efficiency
    limit: input_torque_limit_nm
    sizes: false
    clear_after_s: 1800
    unit: Nm
    source: input side specifications, transmittable maximum torque
    advice: The joint would slip. Take a larger bore or a higher ratio.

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
    title: Motor torque needed to start the reducer
    demand: 2 * starting_torque_nm * (1.4 if input_style == "B1" or input_style == "B2" else 1.2)
    limit: motor_rated_torque_nm
    sizes: false
    unit: Nm
    source: no-load starting torque (p. 30)
    message: >-
      The motor is rated for {limit}. To start the reducer reliably it needs {demand}, which allows
      for twice the no-load starting torque.
    advice: Take a stronger motor or a smaller frame.

consequences:
  - id: outside_series_ratings
    any: [steady_moment.fail, moment_thrust.fail, axial_load.fail, input_torque.fail]
    counts_as: outside_ratings
