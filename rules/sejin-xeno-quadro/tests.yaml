# Most tests take XQ060MA-71, which is rated for 410 Nm at 30 rpm, with limits of
# 520 Nm mean, 1,025 Nm peak, 2,050 Nm momentary and 72 rpm.
format_version: 1

shared:
  - &pause {time_s: 2, speed_rpm: 0, torque_nm: 0}
  - &light [{time_s: 1, speed_rpm: 10, torque_nm: 100}, *pause]
  - &fast [{time_s: 1, speed_rpm: 31, torque_nm: 100}, *pause]
  - &example
    - {time_s: 0.2, speed_rpm: 20, torque_nm: 387}
    - {time_s: 0.15, speed_rpm: 40, torque_nm: 105}
    - {time_s: 0.15, speed_rpm: 20, torque_nm: 255}
    - {time_s: 0.1, speed_rpm: 0, torque_nm: 0}
    - {time_s: 0.1, speed_rpm: 16, torque_nm: 294}
    - {time_s: 0.15, speed_rpm: 32, torque_nm: 87}
    - {time_s: 0.1, speed_rpm: 16, torque_nm: 107}
    - {time_s: 0.3, speed_rpm: 0, torque_nm: 0}
  - &covered {commissioned: 2025-12-01}

tests:
  # The catalog's examples

  - name: The selection example, with the figures of the rating tables
    model: XQ060MA-71
    duty:
      segments: *example
      required_life: {moving_hours: 9000}
      external_load: {radial_n: 1200, radial_arm_mm: 200, axial_n: 1000, axial_arm_mm: 50}
      load_inertia_kgm2: 7
    expect:
      verdict: CONDITIONAL
      checks: {life: PASS, continuous_torque: WARN, continuous_speed: PASS, max_speed: PASS,
        accel_torque: PASS, moment: PASS, moment_share: PASS, moment_thrust: UNKNOWN, resonance: PASS}
      limits: {continuous_torque: 287, max_speed: 72, accel_torque: 1025, moment: 1600}
      quantities:
        duty_percent: 68
        mean_speed_rpm: 24.71
        mean_torque_nm: 259.19
        life_moving_h: 10233
        moment_nm: 439.47
        tilt_arcmin: 0.4314
        resonance_hz: 43.19
        resonance_input_rpm: 2159

  - name: The selection example's stiffer ratio group
    model: XQ060HA-64
    duty:
      segments: *example
      load_inertia_kgm2: 7
    expect: {quantities: {resonance_hz: 44.61, resonance_input_rpm: 1338}}

  - name: Quick selection asks 189 Nm of XQ024M, which has 185
    model: XQ024MA-72.4
    duty:
      quick_selection: {motor_torque_nm: 2.4, motor_speed_rpm: 3000, ratio: 70, duty_percent: 40}
      required_life: {moving_hours: 6000}
    expect: {checks: {life: FAIL}, quantities: {desired_torque_nm: 189.2}}

  - name: Quick selection asks 217 Nm of XQ024H, which has 225
    model: XQ024HA-64
    duty:
      quick_selection: {motor_torque_nm: 2.4, motor_speed_rpm: 3000, ratio: 70, duty_percent: 40}
      required_life: {moving_hours: 6000}
    expect: {checks: {life: PASS}, quantities: {desired_torque_nm: 216.6}}

  - name: Quick selection in continuous duty asks 441 Nm of XQ090M, which has 0.7 × 630
    model: XQ090MA-43
    duty:
      quick_selection: {motor_torque_nm: 7.16, motor_speed_rpm: 2000, ratio: 50}
      required_life: {moving_hours: 9000}
    expect:
      checks: {life: PASS, continuous_torque: PASS, continuous_speed: PASS}
      quantities: {desired_torque_nm: 440.75, life_torque_nm: 441}

  - name: A light duty passes, and is ordered in steel with a clamp
    model: XQ060MA-71
    duty:
      segments: *light
    expect: {verdict: PASS, order_code: XQ060MA-71-S-C2}

  # Life

  - name: Half the rated torque gives XQ034M 8 times the rated life
    model: XQ034MA-43
    duty:
      segments: [{time_s: 1, speed_rpm: 30, torque_nm: 130}, *pause]
    expect: {quantities: {life_moving_h: 48000}}

  - name: Half the rated torque gives XQ042M 10.08 times the rated life
    model: XQ042MA-53
    duty:
      segments: [{time_s: 1, speed_rpm: 30, torque_nm: 155}, *pause]
    expect: {quantities: {life_moving_h: 60476}}

  - name: Half the rated torque gives QH070M 8 times the rated life
    model: QH070MA-75
    duty:
      segments: [{time_s: 1, speed_rpm: 45, torque_nm: 275}, *pause]
    expect: {quantities: {life_moving_h: 48000}}

  - name: Half the rated torque gives QH120M 10.08 times the rated life
    model: QH120MA-75
    duty:
      segments: [{time_s: 1, speed_rpm: 45, torque_nm: 550}, *pause]
    expect: {quantities: {life_moving_h: 60476}}

  - name: Half the rated torque gives XG014 8 times the rated life
    model: XG014A-22
    duty:
      segments: [{time_s: 1, speed_rpm: 60, torque_nm: 70}, *pause]
    expect: {quantities: {life_moving_h: 48000}}

  - name: Half the rated torque gives XG033 10.08 times the rated life
    model: XG033A-26.2
    duty:
      segments: [{time_s: 1, speed_rpm: 50, torque_nm: 165}, *pause]
    expect: {quantities: {life_moving_h: 60476}}

  - name: Life within its limit
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 30, torque_nm: 410}, *pause]
      required_life: {moving_hours: 6000}
    expect: {checks: {life: PASS}, limits: {life: 6000}}

  - name: Life beyond its limit
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 30, torque_nm: 410}, *pause]
      required_life: {moving_hours: 6010}
    expect: {checks: {life: FAIL}}

  - name: Reliability of 95 %
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 30, torque_nm: 410}, *pause]
      reliability_percent: 95
    expect: {quantities: {life_moving_h: 3720}}

  - name: Reliability of 99 %
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 30, torque_nm: 410}, *pause]
      reliability_percent: 99
    expect: {quantities: {life_moving_h: 1260}}

  # Torque and speed

  - name: Mean torque within its limit
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 5, torque_nm: 520}, *pause]
    expect: {checks: {average_torque: PASS}, limits: {average_torque: 520}}

  - name: Mean torque beyond its limit
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 5, torque_nm: 521}, *pause]
    expect: {checks: {average_torque: FAIL}}

  - name: Continuous duty at 246 Nm and 43.2 rpm
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 43.2, torque_nm: 246}]
    expect: {checks: {continuous_torque: PASS, continuous_speed: PASS}}

  - name: Continuous duty at 247 Nm and 43.3 rpm
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 43.3, torque_nm: 247}]
    expect: {checks: {continuous_torque: WARN, continuous_speed: WARN}}

  - name: Continuous duty at 287 Nm and 50.4 rpm
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 50.4, torque_nm: 287}]
    expect: {checks: {continuous_torque: WARN, continuous_speed: WARN}}

  - name: Continuous duty at 288 Nm and 50.5 rpm
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 50.5, torque_nm: 288}]
    expect: {checks: {continuous_torque: FAIL, continuous_speed: FAIL}}

  - name: A duty of 59 % is intermittent
    model: XQ060MA-71
    duty:
      segments: [{time_s: 59, speed_rpm: 10, torque_nm: 300}, {time_s: 41, speed_rpm: 0, torque_nm: 0}]
    expect: {checks: {continuous_torque: SKIPPED}}

  - name: A duty of 60 % is continuous
    model: XQ060MA-71
    duty:
      segments: [{time_s: 60, speed_rpm: 10, torque_nm: 300}, {time_s: 40, speed_rpm: 0, torque_nm: 0}]
    expect: {checks: {continuous_torque: FAIL}}

  - name: A run of under 20 minutes is intermittent
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1199, speed_rpm: 10, torque_nm: 300}, {time_s: 5000, speed_rpm: 0, torque_nm: 0}]
    expect: {checks: {continuous_torque: SKIPPED}}

  - name: A run of 20 minutes is continuous
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1200, speed_rpm: 10, torque_nm: 300}, {time_s: 5000, speed_rpm: 0, torque_nm: 0}]
    expect: {checks: {continuous_torque: FAIL}}

  - name: Peak torque within its limit
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 5, torque_nm: 1025}, *pause]
    expect: {checks: {accel_torque: PASS}, limits: {accel_torque: 1025}}

  - name: Peak torque beyond its limit
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 5, torque_nm: 1026}, *pause]
    expect: {checks: {accel_torque: FAIL}}

  - name: Peak speed within its limit
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 72, torque_nm: 100}, *pause]
    expect: {checks: {max_speed: PASS}, limits: {max_speed: 72}}

  - name: Peak speed beyond its limit
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 72.1, torque_nm: 100}, *pause]
    expect: {checks: {max_speed: FAIL}}

  - name: Input speed of a starred ratio within its limit
    model: XG014A-15
    duty:
      segments: [{time_s: 1, speed_rpm: 133, torque_nm: 50}, *pause]
    expect: {checks: {input_speed: PASS}, limits: {input_speed: 2000}}

  - name: Input speed of a starred ratio beyond its limit
    model: XG014A-15
    duty:
      segments: [{time_s: 1, speed_rpm: 134, torque_nm: 50}, *pause]
    expect: {checks: {input_speed: FAIL}}

  - name: A ratio without a star has no limit on input speed
    model: XG014A-17.8
    duty:
      segments: [{time_s: 1, speed_rpm: 134, torque_nm: 50}, *pause]
    expect: {checks: {input_speed: SKIPPED}}

  - name: An emergency stop within its limit
    model: XQ060MA-71
    duty:
      segments: *light
      emergency_stop: {torque_nm: 2050}
    expect: {checks: {momentary_torque: PASS}, limits: {momentary_torque: 2050}}

  - name: An emergency stop beyond its limit
    model: XQ060MA-71
    duty:
      segments: *light
      emergency_stop: {torque_nm: 2051}
    expect: {checks: {momentary_torque: FAIL}}

  # 775 × 2^(10/3) / (40 × 30/60 × 0.05) = 7,811.5
  - name: The number of stops within its limit
    model: XQ060MA-71
    duty:
      segments: *light
      emergency_stop: {torque_nm: 1025, speed_rpm: 30, time_s: 0.05, count: 7811}
    expect: {checks: {shock_count: PASS}, limits: {shock_count: 7811.5}}

  - name: The number of stops beyond its limit
    model: XQ060MA-71
    duty:
      segments: *light
      emergency_stop: {torque_nm: 1025, speed_rpm: 30, time_s: 0.05, count: 7812}
    expect: {checks: {shock_count: FAIL}}

  - name: A small size counts its stops by the cube
    model: XQ024MA-43
    duty:
      segments: *light
      emergency_stop: {torque_nm: 462.5, speed_rpm: 30, time_s: 0.05, count: 1}
    expect: {quantities: {allowed_shocks: 6200}}

  # Aluminium

  - name: Aluminium's peak torque within its limit
    model: XQ060MA-71-A
    duty:
      segments: [{time_s: 1, speed_rpm: 5, torque_nm: 410}, *pause]
    expect: {checks: {accel_torque: PASS}, limits: {accel_torque: 410}}

  - name: Aluminium's peak torque beyond its limit
    model: XQ060MA-71-A
    duty:
      segments: [{time_s: 1, speed_rpm: 5, torque_nm: 411}, *pause]
    expect: {checks: {accel_torque: FAIL}}

  - name: Aluminium has 90 % of the torsional and half the tilting rigidity
    model: XQ060MA-71-A
    duty:
      segments: *light
      external_load: {radial_n: 1200, radial_arm_mm: 200, axial_n: 1000, axial_arm_mm: 50}
      load_inertia_kgm2: 7
      emergency_stop: {torque_nm: 2050}
    expect:
      checks: {moment_share: FAIL, momentary_torque: PASS}
      limits: {radial_load: 8696}
      quantities: {tilt_arcmin: 0.8629, resonance_hz: 40.97}

  # The output bearing

  # An overhang of 875.44 mm makes the arm a − b + l exactly 1 m.
  - name: The moment within its limit
    model: XQ060MA-71
    duty:
      segments: *light
      external_load: {radial_n: 1600, radial_arm_mm: 875.44}
    expect: {checks: {moment: PASS}, limits: {moment: 1600}}

  - name: The moment beyond its limit
    model: XQ060MA-71
    duty:
      segments: *light
      external_load: {radial_n: 1601, radial_arm_mm: 875.44}
    expect: {checks: {moment: FAIL}}

  - name: A force behind the flange loads the near bearing
    model: XQ060MA-71
    duty:
      segments: *light
      external_load: {radial_n: 1000, radial_arm_mm: -467.36}
    expect: {quantities: {moment_nm: 500}}

  - name: The deep groove bearing carries less
    model: XQ060MB-71
    duty:
      segments: *light
      external_load: {radial_n: 1000, radial_arm_mm: 912.64}
    expect: {checks: {moment: FAIL}, limits: {moment: 589}, quantities: {moment_nm: 1000}}

  - name: The time above the tilting rigidity within its limit
    model: XQ060MA-71
    duty:
      segments:
        - {time_s: 5, speed_rpm: 10, torque_nm: 100,
           external_load: {radial_n: 801, radial_arm_mm: 875.44}}
        - {time_s: 95, speed_rpm: 0, torque_nm: 0}
    expect: {checks: {moment_share: PASS}, limits: {moment_share: 5}}

  - name: The time above the tilting rigidity beyond its limit
    model: XQ060MA-71
    duty:
      segments:
        - {time_s: 5.1, speed_rpm: 10, torque_nm: 100,
           external_load: {radial_n: 801, radial_arm_mm: 875.44}}
        - {time_s: 94.9, speed_rpm: 0, torque_nm: 0}
    expect: {checks: {moment_share: FAIL}}

  - name: A moment under the tilting rigidity may last
    model: XQ060MA-71
    duty:
      segments: *light
      external_load: {radial_n: 799, radial_arm_mm: 875.44}
    expect: {verdict: PASS, checks: {moment_share: PASS, moment_thrust: SKIPPED}}

  - name: A moment with thrust, by the user's reading, within its limit
    model: XQ060MA-71
    duty:
      segments: *light
      external_load: {radial_n: 700, radial_arm_mm: 875.44, axial_n: 4000}
      figures: [{model: XQ060M, name: envelope_moment_nm, value: 701}]
    expect: {checks: {moment_thrust: PASS}, limits: {moment_thrust: 701}}

  - name: A moment with thrust, by the user's reading, beyond its limit
    model: XQ060MA-71
    duty:
      segments: *light
      external_load: {radial_n: 700, radial_arm_mm: 875.44, axial_n: 4000}
      figures: [{model: XQ060M, name: envelope_moment_nm, value: 699}]
    expect: {checks: {moment_thrust: FAIL}}

  - name: Above the rated speed even a moment alone needs the diagram
    model: XQ060MA-71
    duty:
      segments: *fast
      external_load: {radial_n: 700, radial_arm_mm: 875.44}
    expect: {checks: {moment_thrust: UNKNOWN}}

  - name: XQ04AM at top speed with a moment and 311 N of thrust
    model: XQ04AMB-25
    duty:
      segments: [{time_s: 1, speed_rpm: 150, torque_nm: 1}, *pause]
      external_load: {axial_n: 311, axial_arm_mm: 10}
    expect: {checks: {moment_thrust: PASS}}

  - name: XQ04AM at top speed with a moment and 312 N of thrust
    model: XQ04AMB-25
    duty:
      segments: [{time_s: 1, speed_rpm: 150, torque_nm: 1}, *pause]
      external_load: {axial_n: 312, axial_arm_mm: 10}
    expect: {checks: {moment_thrust: UNKNOWN}}

  - name: Thrust within its limit
    model: XQ060MA-71
    duty:
      segments: *light
      external_load: {axial_n: 8000}
    expect: {checks: {axial_load: PASS}, limits: {axial_load: 8000}}

  - name: Thrust beyond its limit
    model: XQ060MA-71
    duty:
      segments: *light
      external_load: {axial_n: 8001}
    expect: {checks: {axial_load: FAIL}}

  - name: Thrust above the rated speed needs the diagram
    model: XQ060MA-71
    duty:
      segments: *fast
      external_load: {axial_n: 5000}
    expect: {checks: {axial_load: PASS, thrust_at_speed: UNKNOWN}}

  - name: Thrust at speed, by the user's reading, within its limit
    model: XQ060MA-71
    duty:
      segments: *fast
      external_load: {axial_n: 5000}
      figures: [{model: XQ060M, name: envelope_axial_n, value: 5000}]
    expect: {checks: {thrust_at_speed: PASS}, limits: {thrust_at_speed: 5000}}

  - name: Thrust at speed, by the user's reading, beyond its limit
    model: XQ060MA-71
    duty:
      segments: *fast
      external_load: {axial_n: 5001}
      figures: [{model: XQ060M, name: envelope_axial_n, value: 5000}]
    expect: {checks: {thrust_at_speed: FAIL}}

  - name: Radial load within its limit
    model: XQ060MA-71
    duty:
      segments: *light
      external_load: {radial_n: 17391, radial_arm_mm: 0}
    expect: {checks: {radial_load: PASS}, limits: {radial_load: 17391}}

  - name: Radial load beyond its limit
    model: XQ060MA-71
    duty:
      segments: *light
      external_load: {radial_n: 17392, radial_arm_mm: 0}
    expect: {checks: {radial_load: WARN}}

  - name: A misprinted radial load gives way to its definition, 368 Nm over 46 mm
    model: XG033B-26.2
    duty:
      segments: *light
      external_load: {radial_n: 8001, radial_arm_mm: 0}
    expect: {checks: {radial_load: WARN}, limits: {radial_load: 8000}}

  - name: The moment in a stop within its limit
    model: XQ060MA-71
    duty:
      segments: *light
      emergency_stop: {torque_nm: 1000, moment_nm: 3200}
    expect: {checks: {momentary_moment: PASS}, limits: {momentary_moment: 3200}}

  - name: The moment in a stop beyond its limit
    model: XQ060MA-71
    duty:
      segments: *light
      emergency_stop: {torque_nm: 1000, moment_nm: 3201}
    expect: {checks: {momentary_moment: FAIL}}

  - name: QH040M has no bearing figures, so a load on it cannot pass
    model: QH040MA-50
    duty:
      segments: *light
      external_load: {radial_n: 100, radial_arm_mm: 10, axial_n: 100}
    expect:
      verdict: CONDITIONAL
      checks: {moment: UNKNOWN, moment_share: UNKNOWN, axial_load: UNKNOWN, radial_load: UNKNOWN}

  - name: XQ320M has no bearing figures, so a load on it cannot pass
    model: XQ320MA-43
    duty:
      segments: *light
      external_load: {radial_n: 100, radial_arm_mm: 10, axial_n: 100}
    expect:
      verdict: CONDITIONAL
      checks: {moment: UNKNOWN, moment_share: UNKNOWN, axial_load: UNKNOWN, radial_load: UNKNOWN}

  # Resonance

  - name: Resonance within its limit
    model: XQ060MA-71
    duty:
      segments: *light
      load_inertia_kgm2: 7
      min_resonance_hz: 43
    expect: {checks: {resonance: PASS}, limits: {resonance: 43.19}}

  - name: Resonance beyond its limit
    model: XQ060MA-71
    duty:
      segments: *light
      load_inertia_kgm2: 7
      min_resonance_hz: 44
    expect: {checks: {resonance: FAIL}}

  - name: A resonance under the table's lowest, 6 Hz, warns
    model: XQ060MA-71
    duty:
      segments: *light
      load_inertia_kgm2: 400
    expect: {checks: {resonance: WARN}, quantities: {resonance_hz: 5.713}}

  # The motor

  - name: The ordering example's motor code follows from the motor's dimensions
    model: XQ35AMB-68.375
    duty:
      segments: [{time_s: 1, speed_rpm: 10, torque_nm: 10}, *pause]
      motor: {shaft_mm: 14, pilot_mm: 50, bolt_circle_mm: 70, bolt: M4, shaft_length_mm: 30}
    expect: {order_code: XQ35AMB-68.375-S-C2-A060PP}

  - name: The shaft's length tells two motor codes apart
    model: XQ060MA-71
    duty:
      segments: *light
      motor: {shaft_mm: 24, pilot_mm: 110, bolt_circle_mm: 145, bolt: M8, shaft_length_mm: 65}
    expect: {order_code: XQ060MA-71-S-C2-A130PA}

  - name: The motor's shaft within its limit
    model: XQ060MA-71
    duty:
      segments: *light
      motor: {shaft_mm: 24}
    expect: {checks: {motor_shaft: PASS}, limits: {motor_shaft: 24}}

  - name: The motor's shaft beyond its limit
    model: XQ060MA-71
    duty:
      segments: *light
      motor: {shaft_mm: 25}
    expect: {checks: {motor_shaft: FAIL}}

  - name: An input shaft takes any motor shaft
    model: XQ060MA-71-S-S2
    duty:
      segments: *light
      motor: {shaft_mm: 35}
    expect: {checks: {motor_shaft: SKIPPED}}

  # 2,050 Nm / 71 = 28.873 Nm
  - name: The motor's peak torque within its limit
    model: XQ060MA-71
    duty:
      segments: *light
      motor: {max_torque_nm: 28.8}
    expect: {checks: {motor_torque_limit: PASS}, limits: {motor_torque_limit: 28.873}}

  - name: The motor's peak torque beyond its limit
    model: XQ060MA-71
    duty:
      segments: *light
      motor: {max_torque_nm: 28.9}
    expect: {checks: {motor_torque_limit: WARN}}

  - name: Starting torque within its limit
    model: XQ060MA-71
    duty:
      segments: *light
      motor: {rated_torque_nm: 1.6}
    expect: {checks: {starting_torque: PASS}}

  - name: Starting torque beyond its limit
    model: XQ060MA-71
    duty:
      segments: *light
      motor: {rated_torque_nm: 1.59}
    expect: {checks: {starting_torque: FAIL}}

  - name: XG014 takes 0.55 Nm to start below a ratio of 22
    model: XG014A-17.8
    duty:
      segments: *light
      motor: {rated_torque_nm: 1}
    expect: {checks: {starting_torque: FAIL}}

  - name: XG014 takes 0.42 Nm to start from a ratio of 22
    model: XG014A-22
    duty:
      segments: *light
      motor: {rated_torque_nm: 1}
    expect: {checks: {starting_torque: PASS}}

  - name: XG014 takes 0.55 Nm to start with EP, whose gear is below a ratio of 22
    model: XG014A-44.5-S-EP
    duty:
      segments: *light
      motor: {rated_torque_nm: 1}
    expect: {checks: {starting_torque: FAIL}}

  - name: A size that the drive tables leave out cannot pass on them
    model: XQ034MA-43
    duty:
      segments: *light
      motor: {rated_torque_nm: 4, max_torque_nm: 12, shaft_mm: 19}
    expect: {checks: {starting_torque: UNKNOWN, motor_peak_torque: UNKNOWN, motor_shaft: UNKNOWN}}

  # The table's 463 Nm at 20 rpm / (0.8 × 71) = 8.151 Nm
  - name: The motor's rated torque within its limit
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 20, torque_nm: 100}, *pause]
      motor: {rated_torque_nm: 8.1}
    expect: {checks: {motor_rating: PASS}, limits: {motor_rating: 8.151}}

  - name: The motor's rated torque beyond its limit
    model: XQ060MA-71
    duty:
      segments: [{time_s: 1, speed_rpm: 20, torque_nm: 100}, *pause]
      motor: {rated_torque_nm: 8.2}
    expect: {checks: {motor_rating: WARN}}

  - name: The input's seal takes 5 % of the efficiency of 88 %
    model: XQ060MA-71
    duty:
      segments: *light
    expect: {quantities: {peak_input_torque_nm: 1.6847}}

  - name: The belt of a hollow input within its limit
    model: QH040MA-25-S-B2
    duty:
      segments: *light
      motor: {max_speed_rpm: 500}
    expect: {checks: {input_belt: PASS}}

  - name: The belt of a hollow input beyond its limit
    model: QH040MA-25-S-B2
    duty:
      segments: *light
      motor: {max_speed_rpm: 499}
    expect: {checks: {input_belt: FAIL}}

  # Temperature

  - name: Air at -31 °C
    model: XQ060MA-71
    duty:
      segments: *light
      ambient_c: -31
    expect: {checks: {ambient: FAIL}}

  - name: Air at -10 °C
    model: XQ060MA-71
    duty:
      segments: *light
      ambient_c: -10
    expect: {checks: {ambient: PASS}}

  - name: Air at 50 °C
    model: XQ060MA-71
    duty:
      segments: *light
      ambient_c: 50
    expect: {checks: {ambient: PASS}}

  - name: Air at 51 °C
    model: XQ060MA-71
    duty:
      segments: *light
      ambient_c: 51
    expect: {checks: {ambient: FAIL}}

  - name: Surface temperature within its limit
    model: XQ060MA-71
    duty:
      segments: *light
      surface_temperature_c: 80
    expect: {checks: {surface_temperature: PASS}, limits: {surface_temperature: 80}}

  - name: Surface temperature beyond its limit
    model: XQ060MA-71
    duty:
      segments: *light
      surface_temperature_c: 81
    expect: {checks: {surface_temperature: FAIL}}

  # A running axis

  - name: A surface above 80 °C calls for a look at the grease, and puts the warranty at risk
    model: XQ060MA-71
    axis: *covered
    timeline:
      - send: [{time_s: 10, surface_temperature_c: 80}]
        expect: {checks: {surface_temperature: PASS}, alerts: {grease_inspection: none}, warranty: active}
      - send: [{time_s: 10, surface_temperature_c: 81}]
        expect:
          checks: {surface_temperature: FAIL}
          alerts: {surface_temperature: critical, grease_inspection: warning, warranty_at_risk: critical}
          action_has: {grease_inspection: "200 cc of iGlube Hp00 mounted horizontally, 230 cc"}
          warranty: at_risk
      - send: [{time_s: 120, surface_temperature_c: 79}]
        expect: {alerts: {surface_temperature: critical}}
      - send: [{time_s: 120, surface_temperature_c: 70}]
        expect: {alerts: {surface_temperature: none, grease_inspection: warning}}
      - service: inspection
        expect: {alerts: {grease_inspection: none}}

  - name: Hot air calls for a look at the grease, and cold air does not
    model: XQ060MA-71
    timeline:
      - send: [{time_s: 10, ambient_c: -31}]
        expect: {checks: {ambient: FAIL}, alerts: {ambient: critical, grease_inspection: none}}
      - send: [{time_s: 120, ambient_c: 20}, {time_s: 10, ambient_c: 50}]
        expect: {checks: {ambient: PASS, hot_ambient: PASS}}
      - send: [{time_s: 10, ambient_c: 51}]
        expect: {checks: {ambient: FAIL, hot_ambient: WARN}, alerts: {grease_inspection: warning}}

  # 775 × (2,050 / 1,640)^(10/3) / (40 × 30/60 × 0.05) = 1,630.6 such shocks are allowed.
  - name: A shock spends its share of the budget, and one above the momentary torque is critical
    model: XQ060MA-71
    axis: *covered
    timeline:
      - send: [{time_s: 1, speed_rpm: 30, torque_nm: 1025}, *pause]
        expect: {checks: {shock: PASS}, ledger: {shock_count: 0}}
      - send: [{time_s: 0.05, speed_rpm: 30, torque_nm: 1640}, *pause]
        expect:
          checks: {momentary_torque: PASS}
          alerts: {shock: warning}
          ledger: {shock_count: 1, shock_budget_used: 0.0006133}
          warranty: active
      - send: [{time_s: 0.05, speed_rpm: 30, torque_nm: -2051}]
        expect:
          checks: {shock: WARN, momentary_torque: FAIL}
          alerts: {momentary_torque: critical}
          warranty: at_risk

  - name: Aluminium takes anything above its rated torque as a shock
    model: XQ060MA-71-A
    timeline:
      - send: [{time_s: 1, speed_rpm: 30, torque_nm: 410}, *pause]
        expect: {ledger: {shock_count: 0}}
      - send: [{time_s: 1, speed_rpm: 30, torque_nm: 411}, *pause]
        expect: {ledger: {shock_count: 1}, alerts: {shock: warning}}

  - name: Continuous running is held to 60 and 70 % of the rated torque and the maximum speed
    model: XQ060MA-71
    axis: *covered
    timeline:
      - send: [{time_s: 900, speed_rpm: 43, torque_nm: 245}]
        expect: {checks: {continuous_torque: PASS, continuous_speed: PASS}}
      - send: [{time_s: 900, speed_rpm: 44, torque_nm: 250}]
        expect: {alerts: {continuous_torque: warning, continuous_speed: warning}, warranty: active}
      - send: [{time_s: 3600, speed_rpm: 51, torque_nm: 290}]
        expect: {alerts: {continuous_torque: critical, continuous_speed: critical}, warranty: at_risk}

  - name: Twenty minutes at 70 % of the rated torque, in continuous duty, use 1/18,000 of the life
    model: XQ060MA-71
    timeline:
      - send: [{time_s: 1200, speed_rpm: 30, torque_nm: 287}]
        expect: {ledger: {life_used: 0.00005556}}

  - name: With pauses the whole rated torque is allowed, and the mean has its own limit
    model: XQ060MA-71
    timeline:
      - send: [{time_s: 1, speed_rpm: 30, torque_nm: 410}, *pause]
        repeat: 1200
        expect:
          checks: {average_torque: PASS}
          alerts: {continuous_torque: none}
          ledger: {moving_s: 1200, life_used: 0.00005556}
      - send: [{time_s: 1, speed_rpm: 30, torque_nm: 525}, *pause]
        repeat: 300
        expect: {checks: {average_torque: FAIL}, alerts: {average_torque: critical}}

  - name: A starred ratio is held to 2,000 rpm at the input
    model: XG014A-15
    axis: *covered
    timeline:
      - send: [{time_s: 2, speed_rpm: 133, torque_nm: 50}]
        expect: {checks: {input_speed: PASS}}
      - send: [{time_s: 2, speed_rpm: 134, torque_nm: 50}]
        expect: {checks: {input_speed: FAIL, max_speed: PASS}, warranty: at_risk}

  - name: A moment above the tilting rigidity warns once it lasts
    model: XQ060MA-71
    axis: {external_load: {radial_arm_mm: 875.44}}
    timeline:
      - send: [{time_s: 60, radial_n: 799}]
        expect: {checks: {lasting_moment: PASS}}
      - send: [{time_s: 2, radial_n: 1500}, {time_s: 38, radial_n: 0}]
        repeat: 5
        expect: {checks: {lasting_moment: PASS, moment: PASS}, alerts: {lasting_moment: none}}
      - send: [{time_s: 2, radial_n: 801}, {time_s: 8, radial_n: 0}]
        repeat: 5
        expect: {checks: {lasting_moment: WARN}, alerts: {lasting_moment: warning}}
      - send: [{time_s: 2, radial_n: 1601}]
        expect: {checks: {moment: FAIL}, alerts: {moment: critical}}

  - name: Measured thrust is held to the rated figure
    model: XQ060MA-71
    timeline:
      - send: [{time_s: 2, axial_n: 8000}]
        expect: {checks: {peak_thrust: PASS}}
      - send: [{time_s: 2, axial_n: 8001}]
        expect: {checks: {peak_thrust: FAIL}, alerts: {peak_thrust: critical}}

  - name: The grease is due at 20,000 hours, and a right-angle input takes 1.8 times as much
    model: XQ060MA-107.5-S-EP
    axis: {hours_run: 18998, max_gap_s: 1000000}
    timeline:
      - {send: [{time_s: 3600}], every_s: 3600, expect: {checks: {grease: PASS}}}
      - {send: [{time_s: 7200}], every_s: 3600, expect: {checks: {grease: WARN}}}
      - send: [{time_s: 3596400}]
        every_s: 360000
        expect:
          checks: {grease: FAIL}
          ledger: {grease_age_h: 20000}
          action_has: {grease: "iGlube Hp00): 360 cc mounted horizontally, 414 cc vertically"}
      - service: regreasing
        expect: {alerts: {grease: none}, ledger: {grease_age_h: 0}}

  - name: The warranty ends 12 months into service
    model: XQ060MA-71
    axis: {shipped: 2025-10-01, delivered: 2025-11-01, commissioned: 2025-12-01}
    timeline:
      - {wait_until: 2026-10-30, expect: {warranty: active}}
      - {wait_until: 2026-11-30, expect: {warranty: ending_soon, alerts: {warranty_ending: warning}}}
      - {wait_until: 2026-12-02, expect: {warranty: ended, alerts: {warranty_ended: info}}}

  - name: The warranty ends 16 months from shipping, if that comes first
    model: QH040MA-50
    axis: {shipped: 2025-01-01, commissioned: 2025-12-01}
    timeline:
      - {wait_until: 2026-04-30, expect: {warranty: ending_soon}}
      - {wait_until: 2026-05-02, expect: {warranty: ended}}

  - name: The warranty ends at 2,000 hours, and an overload after that cannot put it at risk
    model: XG033A-26.2
    axis: {commissioned: 2025-12-01, hours_run: 1999.9}
    timeline:
      - {send: [{time_s: 300}], expect: {warranty: ending_soon}}
      - {send: [{time_s: 120}], expect: {warranty: ended}}
      - send: [{time_s: 1, speed_rpm: 30, torque_nm: 1651}]
        expect: {alerts: {momentary_torque: critical, warranty_at_risk: none}, warranty: ended}

  - name: FC2 is made for a turning case, at the ratio less one
    model: XQ024MA-121-S-FC2
    duty: {segments: &easy [{time_s: 2, speed_rpm: 15, torque_nm: 100}, {time_s: 8, speed_rpm: 0, torque_nm: 0}], fixed_member: flange}
    expect: {verdict: PASS, checks: {case_output: PASS, turning_member: PASS}, quantities: {peak_input_speed_rpm: 1800}}

  - name: And not for a fixed one
    model: XQ024MA-121-S-FC2
    duty: {segments: *easy, fixed_member: case}
    expect: {checks: {turning_member: WARN}}

  - name: A continuous life that needs 70 % of the rated torque warns of the surface  # example 2: 441 Nm
    model: XQ090MA-47.2
    duty:
      quick_selection: &example_2 {motor_torque_nm: 7.16, motor_speed_rpm: 2000, ratio: 50}
      required_life: {moving_hours: 9000}
    expect:
      verdict: CONDITIONAL
      checks: {continuous_life_torque: WARN, continuous_torque: PASS}
      message_has: {continuous_life_torque: 80 °C}

  - name: One that needs under 60 % passes  # (5,000 / 6,000 × 40 / 30)^0.3 × 358 = 369.5 of 378 Nm
    model: XQ090MA-47.2
    duty: {quick_selection: *example_2, required_life: {moving_hours: 5000}}
    expect: {verdict: PASS, checks: {continuous_life_torque: PASS}}
