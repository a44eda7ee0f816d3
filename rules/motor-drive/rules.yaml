# The motor, and any belt between it and the reducer. `common` includes this pack. It is physics
# and no catalog's rule: the motor drives the load, and accelerates all that turns with it.
format_version: 1
pack: motor-drive
title: The motor and its belt
cites: Gearwarden

# A pack that was written before these names were added may define them itself.
replaceable:
  [rotor_inertia_kgm2, output_accel_rad_s2, motor_brake_inertia_kgm2, belt_inertia_kgm2,
   belt_pull_n, motor_top_speed_max_torque_nm, motor_top_speed_rated_torque_nm, motor_max_radial_n,
   permitted_inertia_ratio, motor_shaft_diameter_mm, allowable_input_radial_n, bore_mm, belt_step,
   motor_ratio, motor_peak_speed_rpm, motor_nm_per_output_nm, least_motor_nm_per_output_nm,
   motor_own_inertia_kgm2, motor_driven_inertia_kgm2, least_driven_inertia_kgm2,
   recorded_rotor_share, unmeasured_rotor_share, motor_accelerates, motor_nm_per_rad_s2, least_motor_nm_per_rad_s2,
   motor_peak_accel_rad_s2, motor_rms_accel_rad_s2, least_motor_peak_nm, least_rms_load_nm,
   least_rms_rotor_nm, least_motor_rms_nm, motor_figures_missing, peak_motor_torque_nm,
   rms_motor_torque_nm, peak_overspeed_share, mean_overspeed_share, sure_peak_at_speed_nm,
   sure_rated_at_speed_nm, taper_in_plain_bore, motor_peak_at_speed, motor_rms_at_speed,
   motor_lasting_torque, motor_listed_shaft, belt_pull_on_input, belt_pull_on_motor]

# A missing input would skip a check. These are figures, so that it is UNKNOWN instead.
figures:
  rotor_inertia_kgm2:
    unit: kg·m²
    about: The motor must accelerate its own rotor too.
  output_accel_rad_s2:
    unit: rad/s²
    about: >-
      The motor must accelerate its own rotor too. State each ramp as a segment of its own, with
      peak_speed_rpm, or record several samples in each ramp.
  motor_brake_inertia_kgm2:
    unit: kg·m²
    about: The brake turns with the rotor.
  belt_inertia_kgm2:
    unit: kg·m²
    about: It is that of both pulleys and the belt, at the motor's shaft.
  belt_pull_n:
    unit: N
    about: It is the load that both strands put on a shaft.
  motor_top_speed_max_torque_nm:
    unit: Nm
    about: Read it from the motor's torque-speed diagram, at its top speed.
  motor_top_speed_rated_torque_nm:
    unit: Nm
    about: Read it from the continuous zone of the motor's torque-speed diagram, at its top speed.
  motor_max_radial_n:
    unit: N
    about: It is the radial load that the motor's shaft allows.
  permitted_inertia_ratio:
    about: The motor's entry in the catalog has none; see its manual.
  motor_shaft_diameter_mm:
    unit: mm
    about: The motor's entry in the catalog has none; see its drawing.
  allowable_input_radial_n:
    unit: N
    about: Ask the vendor what the input may carry, or give the pulley bearings of its own.
  bore_mm:
    unit: mm
    about: Ask the vendor for the largest motor shaft that the input takes.

quantities:
  belt_step: {formula: "default(belt_ratio, 1)", hidden: true}
  motor_ratio: {formula: working_ratio * belt_step, hidden: true}
  motor_peak_speed_rpm: {formula: peak_speed_rpm * motor_ratio, hidden: true}
  # Where no efficiency is published, a motor that is too weak even without losses still fails.
  motor_nm_per_output_nm:
    formula: 100 / default(belt_efficiency_percent, 100) / motor_ratio / driving_efficiency
    hidden: true
  least_motor_nm_per_output_nm:
    formula: default(motor_nm_per_output_nm, 1 / motor_ratio)
    hidden: true

  motor_own_inertia_kgm2:
    formula: >-
      default(motor_inertia_kgm2, rotor_inertia_kgm2)
      + (motor_brake_inertia_kgm2 if default(motor_brake, 0) else default(motor_brake_inertia_kgm2, 0))
    hidden: true
  motor_driven_inertia_kgm2:
    formula: >-
      reducer_inertia_kgm2 / belt_step ** 2 + default(motor_coupling_inertia_kgm2, 0)
      + (belt_inertia_kgm2 if given(belt_ratio) else 0)
    hidden: true
  least_driven_inertia_kgm2:
    formula: >-
      default(reducer_inertia_kgm2, 0) / belt_step ** 2 + default(motor_coupling_inertia_kgm2, 0)
      + default(belt_inertia_kgm2, 0)
    hidden: true
  # A torque that was measured at the motor holds the rotor's share already, up to that ratio and
  # that rotor. Only if neither rotor is known are the two motors taken to be one.
  recorded_rotor_share:
    formula: >-
      default(min(recorded_rotor_kgm2 / motor_own_inertia_kgm2, 1),
        0 if given(recorded_rotor_kgm2) or given(default(motor_inertia_kgm2, rotor_inertia_kgm2)) else 1)
    hidden: true
  unmeasured_rotor_share:
    formula: max(1 - recorded_rotor_share * (default(recorded_ratio, 0) / motor_ratio) ** 2, 0)
    hidden: true
  motor_accelerates:
    formula: unmeasured_rotor_share > 1e-6 and default(peak_accel_rad_s2, 1) > 0
    hidden: true
  motor_nm_per_rad_s2:
    formula: >-
      (motor_own_inertia_kgm2 + motor_driven_inertia_kgm2) * motor_ratio * unmeasured_rotor_share
      if motor_accelerates else 0
    hidden: true
  least_motor_nm_per_rad_s2:
    formula: >-
      (default(motor_own_inertia_kgm2, default(motor_inertia_kgm2, 0)) + least_driven_inertia_kgm2)
      * motor_ratio * unmeasured_rotor_share
    hidden: true
  # A supplied acceleration is taken to come with the peak torque, and to last the whole cycle.
  motor_peak_accel_rad_s2:
    formula: default(peak_accel_rad_s2, abs(output_accel_rad_s2)) if motor_accelerates else 0
    hidden: true
  motor_rms_accel_rad_s2:
    formula: default(rms_accel_rad_s2, abs(output_accel_rad_s2)) if motor_accelerates else 0
    hidden: true

  # A recorded shock is no part of the motor's work, hence the min.
  least_motor_peak_nm:
    formula: >-
      max(peak_torque_nm * least_motor_nm_per_output_nm,
        peak(abs(min(torque_nm, peak_torque_nm) * least_motor_nm_per_output_nm
          + accel_rad_s2 * least_motor_nm_per_rad_s2)))
      if default(peak_accel_rad_s2, 0) > 0 else peak_torque_nm * least_motor_nm_per_output_nm
        + default(motor_peak_accel_rad_s2, 0) * least_motor_nm_per_rad_s2
    hidden: true
  least_rms_load_nm: {formula: rms_torque_nm * least_motor_nm_per_output_nm, hidden: true}
  least_rms_rotor_nm:
    formula: default(motor_rms_accel_rad_s2, 0) * least_motor_nm_per_rad_s2
    hidden: true
  least_motor_rms_nm:
    formula: >-
      sqrt(max(least_rms_load_nm ** 2 + least_rms_rotor_nm ** 2
        + 2 * default(accel_correlation, 1) * least_rms_load_nm * least_rms_rotor_nm, 0))
    hidden: true
  # Zero when nothing is missing, and then each least torque is the true one.
  motor_figures_missing:
    formula: 0 * motor_nm_per_output_nm * motor_nm_per_rad_s2 * motor_peak_accel_rad_s2
    hidden: true
  peak_motor_torque_nm:
    formula: >-
      least_motor_peak_nm + motor_figures_missing if given(motor_max_torque_nm) else motor_max_torque_nm
    unit: Nm
    source: the load through the reducer, and the acceleration of all that turns with the motor
  rms_motor_torque_nm:
    formula: >-
      least_motor_rms_nm + motor_figures_missing
      if given(motor_rated_torque_nm) else motor_rated_torque_nm
    unit: Nm
    source: the same over the cycle, pauses included

  # Above the rated speed, torque falls in a line to the figure at top speed. Where that is not
  # known, the line to zero is sure to hold.
  peak_overspeed_share:
    formula: >-
      min((motor_peak_speed_rpm - motor_rated_speed_rpm) / (motor_max_speed_rpm - motor_rated_speed_rpm), 1)
    hidden: true
  mean_overspeed_share:
    formula: >-
      min((mean_speed_rpm * motor_ratio - motor_rated_speed_rpm)
        / (motor_max_speed_rpm - motor_rated_speed_rpm), 1)
    hidden: true
  sure_peak_at_speed_nm: {formula: motor_max_torque_nm * (1 - peak_overspeed_share), hidden: true}
  sure_rated_at_speed_nm: {formula: motor_rated_torque_nm * (1 - mean_overspeed_share), hidden: true}

  reflected_inertia_kgm2:
    formula: load_inertia_kgm2 / motor_ratio ** 2 + motor_driven_inertia_kgm2
    unit: kg·m²
  inertia_ratio:
    formula: reflected_inertia_kgm2 / motor_inertia_kgm2
  least_inertia_ratio:
    formula: (load_inertia_kgm2 / motor_ratio ** 2 + least_driven_inertia_kgm2) / motor_inertia_kgm2
    hidden: true
  taper_in_plain_bore:
    formula: given(bore_mm) if default(motor_shaft_tapered, 0) else 0
    hidden: true

checks:
  - id: motor_speed
    title: Motor speed
    judges: [duty, sample]
    demand: motor_peak_speed_rpm
    limit: motor_max_speed_rpm
    latch: true
    unit: rpm
    sizes: false
    source: the motor's rating in the duty
    advice: Slow the axis, or take a lower ratio or a faster motor.

  - id: motor_peak_torque
    title: Peak motor torque
    demand: >-
      (least_motor_peak_nm if least_motor_peak_nm > motor_max_torque_nm else peak_motor_torque_nm)
      if given(motor_max_torque_nm) else motor_max_torque_nm
    limit: motor_max_torque_nm
    unit: Nm
    sizes: false
    source: the motor's rating in the duty
    advice: Take a stronger motor or another ratio, or accelerate more gently.

  - id: motor_rms_torque
    title: RMS motor torque
    demand: >-
      (least_motor_rms_nm if least_motor_rms_nm > motor_rated_torque_nm else rms_motor_torque_nm)
      if given(motor_rated_torque_nm) else motor_rated_torque_nm
    limit: motor_rated_torque_nm
    unit: Nm
    sizes: false
    source: the motor's rating in the duty
    advice: Take a stronger motor or another ratio, or lengthen the pauses.

  - id: motor_peak_at_speed
    title: Peak motor torque at this speed
    when: motor_peak_speed_rpm > motor_rated_speed_rpm * (1 + 1e-9) if given(motor_rated_speed_rpm) else 0
    demand: peak_motor_torque_nm
    limit: >-
      sure_peak_at_speed_nm + peak_overspeed_share * min(motor_max_torque_nm, default(motor_top_speed_max_torque_nm,
        0 if default(peak_motor_torque_nm, 0) <= sure_peak_at_speed_nm else motor_top_speed_max_torque_nm))
    unit: Nm
    sizes: false
    source: the motor's torque-speed diagram
    advice: The motor loses torque above its rated speed. Take a lower ratio or a stronger motor.

  - id: motor_rms_at_speed
    title: RMS motor torque at this speed
    when: >-
      mean_speed_rpm * motor_ratio > motor_rated_speed_rpm * (1 + 1e-9) if given(motor_rated_speed_rpm) else 0
    demand: rms_motor_torque_nm
    limit: >-
      sure_rated_at_speed_nm + mean_overspeed_share * min(motor_rated_torque_nm, default(motor_top_speed_rated_torque_nm,
        0 if default(rms_motor_torque_nm, 0) <= sure_rated_at_speed_nm else motor_top_speed_rated_torque_nm))
    unit: Nm
    sizes: false
    source: the motor's torque-speed diagram
    advice: The motor loses torque above its rated speed. Take a lower ratio or a stronger motor.

  # A motor heats within minutes, so a long pause does not make up for a long overload.
  - id: motor_lasting_torque
    title: Motor torque sustained for a minute or more
    when: given(lasting_torque_nm)
    demand: lasting_torque_nm * least_motor_nm_per_output_nm
    limit: motor_rated_torque_nm
    severity: warn
    unit: Nm
    sizes: false
    source: the motor's rating in the duty
    advice: The motor may overheat. Take a stronger motor or a higher ratio, or let a brake hold the load.

  - id: inertia_ratio
    title: Ratio of load inertia to motor inertia
    # Where the reducer's own inertia is not published, the load alone can still fail.
    demand: >-
      least_inertia_ratio
      if not given(inertia_ratio) and least_inertia_ratio > default(motor_max_inertia_ratio, 1e18)
      else inertia_ratio
    limit: >-
      default(motor_max_inertia_ratio, permitted_inertia_ratio)
      if default(motor_listed, 0) else motor_max_inertia_ratio
    sizes: false
    source: the motor's rating in the duty
    advice: Take a higher ratio or a motor with more inertia.

  - id: motor_parts
    title: Parts that fit this motor
    when: given(parts_without_code) or taper_in_plain_bore
    demand: max(default(parts_without_code, 0), taper_in_plain_bore)
    limit: 0
    severity: warn
    sizes: false
    source: the vendor's tables of motor, input gear and flange codes
    message: For a part that joins this motor to the reducer, no listed code fits.
    advice: >-
      Ask the vendor for the part, or take a motor that a listed one fits. A plain bore or a clamp
      cannot hold a tapered shaft.

  - id: motor_listed_shaft
    title: Shaft of the catalog's motor
    when: default(motor_listed, 0) and not given(motor_shaft_mm) and not given(belt_ratio)
    demand: motor_shaft_diameter_mm
    limit: bore_mm
    unit: mm
    sizes: false
    source: the motor's drawing
    advice: Take a larger bore, or a motor with a smaller shaft.

  - id: belt_pull_on_input
    title: Belt pull on the reducer's input
    when: given(belt_ratio)
    demand: belt_pull_n
    limit: allowable_input_radial_n
    unit: N
    source: the vendor's input bearing load, at the highest speed that it lists
    advice: Take larger pulleys or the next size, or give the pulley bearings of its own.

  - id: belt_pull_on_motor
    title: Belt pull on the motor's shaft
    when: given(belt_ratio) and given(motor_max_torque_nm)
    demand: belt_pull_n
    limit: motor_max_radial_n
    unit: N
    sizes: false
    source: the motor's rating in the duty
    advice: Take larger pulleys or a larger motor, or give the pulley bearings of its own.
