format_version: 1
vendor: nabtesco
vendor_name: Nabtesco
title: Nabtesco, RA Series
pack: nabtesco-ra

model: "{frame}-{ratio}"
extra_codes: 2  # the input gear, then the motor flange
text: [size, kind, grease_name]

tables:
  - file: frames.csv
    source: Rating table (p. 8–9)
  - file: ratios.csv
    source: Rating table (p. 8); model code (p. 7)
    key: [frame]
    lists: [ratio]
  - file: case-ratios.csv
    source: Model code (p. 7), where EA is the type whose case turns
    key: [series, ratio]
    optional: true
  - file: bearings.csv
    source: Rating table, main bearing capacity (p. 9); tilt angle (p. 33)
    key: [frame]
  - file: sizes.csv
    source: Torsion angle (p. 33); selection example, number of pins (p. 27); lubrication (p. 35)
    key: [size]

codes:
  - title: Input gear
    file: input-gears.csv
    source: Input gear dimensions (p. 14–16)
    key: [size, ratio]
    lists: [ratio]
    none: ZZZ
  - title: Motor flange
    file: motor-flanges.csv
    source: Motor flange dimensions (p. 17–18)
    key: [size]
    none: ZZZ

audits:
  - id: torques_ordered
    source: Rating table (p. 8–9)
    holds: rated_torque_nm < accel_torque_nm < momentary_torque_nm
  - id: five_times_rated
    source: Features (p. 3), where the momentary torque is five times the rated torque
    holds: abs(momentary_torque_nm / rated_torque_nm - 5) < 0.02
  - id: speeds_ordered
    source: Rating table (p. 8–9)
    holds: rated_speed_rpm < continuous_output_speed_rpm < max_output_speed_rpm
  - id: moments_ordered
    source: Rating table (p. 9)
    holds: momentary_moment_nm == 2 * allowable_moment_nm

errata: errata.csv
