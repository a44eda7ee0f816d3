format_version: 1
vendor: skg
vendor_name: SKG
title: SKG, Hi-Precision Reducer SWG-Series
pack: skg-swg

model: "{series}-{size}-{ratio}"
text: [size, construction, kind, order_note_format, grease_name]
prefer:
  series: [SWG-UO, SWG-UH, SWG-CO, SWG-CR, SWG-CH]  # a unit needs the least built around it

tables:
  - file: frames.csv
    source: Reducer specifications (table 5-1); life calculation (p. 15)
  - file: ratios.csv
    source: Reducer specifications (table 5-1)
    key: [frame]
  - file: types.csv
    source: Dimension tables (p. 7–13), moment of inertia, mass and the dimensions A, G and F
    key: [frame]
  - file: layouts.csv
    source: Headings of the dimension tables (p. 7–13); grease used (table 19-1)
    key: [series]
  - file: bearings.csv
    source: Main bearing specification (table 16-1)
    key: [frame]
  - file: input-bearings.csv
    source: Bearing specifications of the hollow types (table 18-1)
    key: [frame, series]
    lists: [series]
    optional: true
  - file: flange-joints.csv
    source: Transmission torque, output flange (tables 23-2 and 24-1)
    key: [frame, construction]
  # A component's internal gear is held by its tapped holes (weak) or its through holes (strong);
  # a unit's from the output side (weak) or the input side (strong).
  - file: case-joints.csv
    source: Transmission torque, internal gear (tables 23-3, 23-4, 24-2 and 24-3)
    key: [frame, construction]

# The catalog has no table of torque or power by speed.
audits:
  - id: torques_ordered
    source: Reducer specifications (table 5-1)
    holds: >-
      rated_torque_nm < max_average_torque_nm < accel_torque_nm < momentary_torque_nm
      < buckling_torque_nm
  - id: speeds_ordered
    source: Reducer specifications (table 5-1)
    holds: rated_input_speed_rpm < max_average_input_speed_rpm < max_input_speed_rpm
  - id: bearing_ratings_ordered
    source: Main bearing specification (table 16-1)
    holds: bearing_dynamic_rating_n < bearing_static_rating_n
  - id: rigidity_units
    source: Main bearing specification (table 16-1), converted from radians
    holds: abs(tilting_rigidity_nm_per_rad * pi / 10800 - tilting_rigidity_nm_per_arcmin) < 0.05
  - id: joints_ordered
    source: Transmission torque (p. 23–24)
    holds: rated_torque_nm < weak_case_joint_nm < strong_case_joint_nm
  # Friction carries the torque, so one factor must fit every joint in the six tables.
  - id: flange_joint_friction
    source: Transmission torque (tables 23-2 and 24-1)
    holds: >-
      abs(0.444 * flange_bolt_count * flange_bolt_circle_mm * flange_tightening_nm / flange_bolt_mm
      / flange_joint_nm - 1) < 0.01
  - id: case_joint_friction
    source: Transmission torque (tables 23-3, 23-4, 24-2 and 24-3)
    holds: >-
      abs(0.444 * weak_case_bolt_count * case_bolt_circle_mm * weak_case_tightening_nm
      / weak_case_bolt_mm / weak_case_joint_nm - 1) < 0.01
      and abs(0.444 * strong_case_bolt_count * case_bolt_circle_mm * strong_case_tightening_nm
      / strong_case_bolt_mm / strong_case_joint_nm - 1) < 0.01

errata: errata.csv
