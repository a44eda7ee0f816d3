# Life, duty mode, torque, speed, shocks, resonance, temperature, grease and warranty are as in
# the Power Series, and stand in sejin-common.
format_version: 1
pack: sejin-xeno-quadro
title: SEJIN iGB Xeno-Quadro (XQ), Quadro-Hollow (QH) and eXcellent-Gear (XG)
cites: SEJIN iGB, Xeno-Quadro
includes: [sejin-common]

figures:
  envelope_moment_nm:
    unit: Nm
    about: Read it from the main bearing load diagram at this duty's thrust and mean speed.
  envelope_axial_n:
    unit: N
    about: Read it from the main bearing load diagram at this duty's mean speed, with no moment.
  input_inertia_kgcm2:
    unit: kg·cm²
    about: Ask SEJIN for the inertia at the input.

quantities:
  life_exponent:
    formula: 3 if cube_law else 10 / 3
    source: rated service life, equation 2 (p. 16)

  # Aluminium may not pass its rated torque but in an emergency, and is less rigid.
  accel_limit_nm:
    formula: rated_torque_nm if material == "A" else accel_torque_nm
    unit: Nm
    source: QH and XG series ratings at a glance (kW), notes
  momentary_limit_nm: {formula: momentary_torque_nm, hidden: true}
  torsional_stiffness_nm_per_arcmin:
    formula: torsional_rigidity_factor * torsional_rigidity_nm_per_arcmin
    unit: Nm/arcmin
    source: XG series ratings at a glance (Nm), notes
  tilting_stiffness_nm_per_arcmin:
    formula: tilting_rigidity_factor * tilting_rigidity_nm_per_arcmin
    unit: Nm/arcmin
    source: XG series ratings at a glance (Nm), notes
  # The catalog also uses the tilting rigidity as a limit: the moment that tilts by one minute.
  one_arcmin_moment_nm: {formula: tilting_stiffness_nm_per_arcmin, hidden: true}
  one_arcmin_radial_n: {formula: 1000 * one_arcmin_moment_nm / radial_distance_mm, hidden: true}

  # The moment's arm reaches to the far bearing's point of action, the tilt's to the middle of the
  # two. A force on the reducer's side of that middle loads the near bearing more, hence the max.
  segment_moment_nm:
    formula: >-
      (radial_n * max(bearing_a_mm - bearing_b_mm + radial_arm_mm, bearing_b_mm - radial_arm_mm)
      + axial_n * axial_arm_mm) / 1000
    hidden: true
  moment_nm:
    formula: peak(segment_moment_nm)
    unit: Nm
    source: selection example, step 6
  tilt_arcmin:
    formula: >-
      peak(radial_n * abs(bearing_a_mm / 2 - bearing_b_mm + radial_arm_mm) + axial_n * axial_arm_mm)
      / (1000 * tilting_stiffness_nm_per_arcmin)
    unit: arcmin
    source: tilting rigidity, equation 9 (p. 25)

  # The rated moment holds without thrust and the rated thrust without moment, and speed lowers
  # both. The diagrams are lost, but for one point each of the three smallest frames.
  above_rated_speed: {formula: mean_speed_rpm > rated_speed_rpm, hidden: true}
  within_top_speed_loads:
    formula: default(moment_nm <= top_speed_moment_nm and thrust_n <= top_speed_axial_n, 0)
    hidden: true

  least_belt_ratio: {formula: 2 if input_style == "B2" else 1, hidden: true}
  motor_torque_limit_nm:
    formula: momentary_torque_nm / ratio / input_step
    unit: Nm
    source: XQ series standard ratio, notes; XG series ratings at a glance (Nm), notes

checks:
  - id: input_speed
    title: Peak input speed
    judges: [duty, sample]
    when: given(max_input_speed_rpm)
    demand: peak_input_speed_rpm
    limit: max_input_speed_rpm
    latch: true
    sizes: false
    unit: rpm
    source: XG series standard ratio, the starred ratios
    advice: The gear mesh frequency limits this ratio. Take another ratio, or slow the axis.

  - id: moment_share
    title: Share of the cycle with a moment above the tilting rigidity
    judges: [duty, window]
    demand: default(over_rigidity_percent, 100 * share(segment_moment_nm > one_arcmin_moment_nm))
    limit: 5
    clear_after_s: 600
    unit: "%"
    source: tilting moment load (p. 26)
    advice: >-
      The rated life holds only if the moment stays within {one_arcmin_moment_nm} Nm for the rest of
      the cycle. Shorten the overhang, or take {sturdier_choice}.

  # Warns sooner than a share can be known: of a moment that lasts, or keeps returning, for 30 s.
  - id: lasting_moment
    title: Sustained moment above the tilting rigidity
    judges: [sample]
    demand: moment_nm
    limit: one_arcmin_moment_nm
    severity: warn
    delay_s: 30
    clear_after_s: 20
    unit: Nm
    source: tilting moment load (p. 26)
    advice: The rated life allows such a moment for 5 % of the time at most. Lower the load or its overhang.

  - id: moment_thrust
    title: Moment at this thrust and speed
    judges: [duty, window]
    when: moment_nm > 0 and (thrust_n > 0 or above_rated_speed)
    demand: moment_nm
    limit: top_speed_moment_nm if within_top_speed_loads else envelope_moment_nm
    clear_after_s: 600
    unit: Nm
    source: tilting moment load (p. 26); main bearing load diagram
    advice: Shorten the overhang, or take {sturdier_choice}.

  - id: axial_load
    title: Thrust
    watched_as: peak_thrust
    demand: thrust_n
    limit: allowable_axial_n
    unit: N
    source: axial load (p. 27)
    advice: Take {sturdier_choice}.

  - id: thrust_at_speed
    title: Thrust at this speed
    judges: [duty, window]
    when: thrust_n > 0 and moment_nm == 0 and above_rated_speed
    demand: thrust_n
    limit: top_speed_axial_n if within_top_speed_loads else envelope_axial_n
    clear_after_s: 600
    unit: N
    source: XG series ratings at a glance (Nm), notes; main bearing load diagram
    advice: Slow the axis, or take {sturdier_choice}.

  # The catalog derives its figure from steel's tilting rigidity, but some of XG's rows differ.
  - id: radial_load
    title: Radial load
    judges: [duty, window]
    demand: peak(radial_n)
    limit: default(min(reference_radial_n, one_arcmin_radial_n), one_arcmin_radial_n)
    severity: warn
    clear_after_s: 600
    unit: N
    source: radial load (p. 27)
    advice: Keep such a load to acceleration only, or take {sturdier_choice}.

  - id: motor_shaft
    title: Motor shaft diameter
    when: has_clamp or input_style == "FC2"
    demand: motor_shaft_mm
    limit: bore_mm
    sizes: false
    unit: mm
    source: applied motor code (p. 58)
    advice: Take a larger frame, or couple the motor to an input shaft (S2).

  - id: motor_torque_limit
    title: Motor's peak torque
    demand: motor_max_torque_nm
    limit: motor_torque_limit_nm
    severity: warn
    sizes: false
    unit: Nm
    source: XQ series standard ratio, notes; XG series ratings at a glance (Nm), notes
    advice: Limit the motor's torque to {motor_torque_limit_nm} Nm in the drive.

  - id: starting_torque
    title: Motor torque needed to start the reducer
    demand: 2 * starting_torque_nm
    limit: motor_rated_torque_nm
    sizes: false
    unit: Nm
    source: no-load starting torque (p. 34)
    message: >-
      The motor is rated for {limit}. To start the reducer reliably it needs {demand}, which allows
      for twice the no-load starting torque.
    advice: Take a stronger motor or a smaller frame.

consequences:
  - id: outside_series_ratings
    any: [moment_share.fail, moment_thrust.fail, thrust_at_speed.fail]
    counts_as: outside_ratings
