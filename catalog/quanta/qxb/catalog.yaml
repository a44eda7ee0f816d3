format_version: 1
vendor: quanta
vendor_name: Quanta Machinery
title: Quanta Machinery, High Rigidity High Precision Reduction Gears (V03)
pack: quanta-qxb

model: "{frame}-{ratio}"
text: [kind, grease_name]

tables:
  - file: frames.csv
    source: Rating table (3.4); maximum output speed from the selection example (6.4)
  - file: ratios.csv
    source: Ordering specifications (3.1–3.3); rating table (3.4); ratio by fixed member (4); pins (2, 6.1)
    key: [frame]
  - file: bearings.csv
    source: Rating table (3.4); moment rigidity (5.4); allowable axial load and moment (5.5)
    key: [frame]
  - file: mounting.csv
    source: Assembly accuracy (7.1); O-rings (7.2); lubrication (7.5)
    key: [frame]

audits:
  - id: torque_by_speed
    source: Rating table (3.4)
    file: printed/torque-by-speed.csv
    formula: rated_torque_nm * (rated_speed_rpm / at_rpm) ** 0.3
  - id: power_by_speed
    source: Rating table (3.4), in kW; the figures imply 75 % efficiency, and 80 % for CS
    file: printed/power-by-speed.csv
    formula: >-
      rated_torque_nm * (rated_speed_rpm / at_rpm) ** 0.3 * at_rpm * pi / 30
      / (0.8 if series == "QXB-CS" else 0.75) / 1000
  - id: torques_ordered
    source: Rating table (3.4)
    holds: rated_torque_nm < accel_torque_nm < momentary_torque_nm
  - id: five_times_rated
    source: Characteristics (3.1.3), where the momentary torque is five times the rated torque
    holds: abs(momentary_torque_nm / rated_torque_nm - 5) < 0.02
  - id: speeds_ordered
    source: Rating table (3.4); selection example (6.4)
    holds: >-
      rated_speed_rpm < last_rated_speed_rpm <= default(max_output_speed_rpm, last_rated_speed_rpm)
  - id: moments_ordered
    source: Rating table (3.4); allowable axial load and moment (5.5)
    holds: >-
      momentary_moment_nm == 2 * allowable_moment_nm
      and default(full_thrust_moment_nm, 0) < allowable_moment_nm
  - id: ratio_by_fixed_member
    source: Rating table (3.4) against the ratio formulas (4)
    holds: abs(case_output_ratio - ratio - (1 if series == "QXB-CS" else -1)) < 0.001
  - id: grease_density
    source: Lubrication (7.5), where one fill is given by volume and by mass
    holds: abs(grease_vertical_g / grease_vertical_cc - 0.87) < 0.01

errata: errata.csv
