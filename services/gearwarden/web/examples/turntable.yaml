# A 260 kg turntable that indexes 180° in 2.5 s, once in 20 s.
# The figures are those of the selection example in Nabtesco's RA Series catalog.
segments:
  - {time_s: 0.5, speed_rpm: 7.5, torque_nm: 171.4}
  - {time_s: 1.5, speed_rpm: 15, torque_nm: 4.6}
  - {time_s: 0.5, speed_rpm: 7.5, torque_nm: 162.2}
  - {time_s: 17.5, speed_rpm: 0, torque_nm: 0}
required_life: {years: 5, hours_per_day: 12, days_per_year: 365}
emergency_stop: {torque_nm: 500, speed_rpm: 15, time_s: 0.05, count: 60}
external_load: {radial_n: 0, radial_arm_mm: 0, axial_n: 2548, axial_arm_mm: 0}
load_inertia_kgm2: 53.1
ambient_c: 25
motor: {rated_torque_nm: 2.4, max_torque_nm: 10, max_speed_rpm: 3000}
