# An arm that swings out and back every 1.25 s, with an overhung load.
# The figures are those of the selection example in SEJIN iGB's Power Series catalog.
segments:
  - {time_s: 0.2, speed_rpm: 20, torque_nm: 387}
  - {time_s: 0.15, speed_rpm: 40, torque_nm: 105}
  - {time_s: 0.15, speed_rpm: 20, torque_nm: 255}
  - {time_s: 0.1, speed_rpm: 0, torque_nm: 0}
  - {time_s: 0.1, speed_rpm: -16, torque_nm: 294}
  - {time_s: 0.15, speed_rpm: -32, torque_nm: 87}
  - {time_s: 0.1, speed_rpm: -16, torque_nm: 107}
  - {time_s: 0.3, speed_rpm: 0, torque_nm: 0}
required_life: {moving_hours: 7200}
external_load: {radial_n: 1200, radial_arm_mm: 200, axial_n: 1000, axial_arm_mm: 50}
load_inertia_kgm2: 7
