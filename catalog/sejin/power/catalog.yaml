format_version: 1
vendor: sejin
vendor_name: SEJIN iGB
title: SEJIN iGB, Xeno-Quadro Power Series
pack: sejin-power

model: "{frame}{bearing}-{ratio}"
options:
  - column: material     # S steel, A aluminium
  - column: input_style  # C2 clamp, S1 flange, S2 shaft, EP right angle, B1 and B2 hollow
  - {column: bore_mm, fitted: true, shaft_separator: X}
extra_codes: 1  # the motor code, which this catalog does not list
text:
  [size, bearing, material, input_style, standard_ratio, grease_name,
   kind, code_lacks, order_note_input, order_note_ratio, faster_choice, stiffer_choice, sturdier_choice]
prefer:
  material: [S, A]
  input_style: [C2, S1, S2, B1, B2, EP]
  bearing: [S, E]  # standard, enhanced
  standard_ratio: ["yes", "no"]

tables:
  - file: frames.csv
    source: Power Quadro specifications I (p. 40); Power Hollow specifications I (p. 54)
  - file: drive.csv
    source: Efficiency (p. 31); no-load starting torque (p. 30); table 3, Z values (p. 22)
    key: [frame]
  - file: dimensions.csv
    source: C2 input style dimensions, D9 of PQ (p. 85–87), D5 and D1 of PH (p. 97–99)
    key: [size]
  - file: bearings.csv
    source: Power Quadro specifications II (p. 41); Power Hollow specifications II (p. 55)
    key: [frame]
  - file: bearing-envelopes.csv
    source: Standard and enhanced output bearing load capacity (p. 46–47, 60–61)
    key: [frame, bearing]
  - file: ratios.csv
    source: Standard ratio I and II (p. 44–45, 58–59); an underlined ratio is not standard
    key: [frame]
    lists: [input_style, ratio]
  - file: inputs.csv
    source: Input side specifications (p. 48–51, 62–67)
    key: [size, input_style]
    restricts: true
  - file: layouts.csv
    source: Ordering information (p. 11), input styles; efficiency (p. 31), note on the seals; lubrication (p. 27)
    key: [series, input_style]
    lists: [input_style]
  - file: grease.csv
    source: Lubricant quantity (p. 79–80)
    key: [frame, input_style]
    lists: [input_style]
  - file: materials.csv
    source: Ordering information (p. 11), main material
    key: [bearing]
  - file: input-bearings.csv
    source: Input side specifications (p. 50–51, 64–67), permitted radial load at the highest speed listed
    key: [size, input_style]
    optional: true
  # Words for advice and for order codes, so that none proposes what the model has.
  - file: other-groups.csv
    source: The speeds and rigidities of the ratio groups of each size, in the rating tables
    key: [frame]
    lists: [frame]
  - file: other-bearings.csv
    source: Ordering information, output bearing type
    key: [bearing]
  - file: optional-ratios.csv
    source: Standard ratio tables, notes
    key: [standard_ratio]
  - file: masses.csv
    source: Weight tables (p. 52–53, 68–70), total weight
    key: [size, input_style, bore_mm, material]
    optional: true

audits:
  - id: torque_by_speed
    source: Rated output at a glance II (p. 43, 57)
    file: printed/torque-by-speed.csv
    formula: min(rated_torque_nm * (rated_speed_rpm / at_rpm) ** 0.3, max_average_torque_nm)
  - id: power_by_speed
    source: Rated output at a glance I (p. 42, 56), in kW at 80 % efficiency
    file: printed/power-by-speed.csv
    formula: >-
      min(rated_torque_nm * (rated_speed_rpm / at_rpm) ** 0.3, max_average_torque_nm)
      * at_rpm * pi / 30 / 0.8 / 1000
  - id: torques_ordered
    source: Specifications I (p. 40, 54)
    holds: rated_torque_nm < max_average_torque_nm <= accel_torque_nm < momentary_torque_nm
  - id: speeds_ordered
    source: Specifications I (p. 40, 54)
    holds: rated_speed_rpm < max_output_speed_rpm
  - id: moments_ordered
    source: Specifications II (p. 41, 55)
    holds: allowable_moment_nm < momentary_moment_nm
  - id: envelope_ordered
    source: Output bearing load capacity (p. 46–47, 60–61)
    holds: >-
      slow_rpm < fast_rpm and fast_a1_n <= fast_a2_n <= slow_a2_n and slow_a1_n <= slow_a2_n
      and fast_t1_nm <= fast_t2_nm <= slow_t2_nm and slow_t1_nm <= slow_t2_nm
  - id: envelope_meets_ratings
    source: Specifications II against the output bearing load capacity at the lower speed
    holds: >-
      abs(slow_t2_nm / allowable_moment_nm - 1) < 0.01
      and abs(slow_a2_n / allowable_axial_n - 1) < 0.01

errata: errata.csv
