# Most use the RA-20EA-160: ratio 160, 75 % efficient. The tests of `common` cover the motor's
# speed, its inertia ratio and its parts.
format_version: 1

shared:
  # The ramps are π rad/s² at the output and 502.7 at the motor. 120 Nm is 1 Nm at the motor.
  - &ramps
    - {time_s: 0.5, speed_rpm: 7.5, torque_nm: 120}
    - {time_s: 1, speed_rpm: 15, torque_nm: 12}
    - {time_s: 0.5, speed_rpm: 7.5, torque_nm: -120}
    - {time_s: 2, speed_rpm: 0, torque_nm: 0}
  - &jumps [{time_s: 1, speed_rpm: 15, torque_nm: 120}, {time_s: 3, speed_rpm: 0, torque_nm: 0}]
  - &input_inertia {model: RA-20EA, name: input_inertia_kgcm2, value: 1}
  # With the input, 0.0011 kg·m² takes 0.5529 Nm. RMS: √((1.5529² + 0.1²) / 4) = 0.7781 Nm.
  - &motor {max_torque_nm: 1.56, rated_torque_nm: 0.78, inertia_kgm2: 0.001}
  - &duty {segments: *ramps, figures: [*input_inertia], motor: *motor}

tests:
  # 1,896 rpm in 0.05 s is 3,971 rad/s², on 0.0025 + 0.000134 kg·m²: 10.46 Nm beside the load's 4.56.
  # Both ramps are charged the losses, so the RMS is 15.02 × √(0.1 s / 0.6 s).
  - name: A fast index fails on the motor's own rotor
    model: PH040HS-113.75
    duty:
      mechanism:
        turntable: {bodies: [{shape: cylinder, mass_kg: 120, diameter_mm: 900}], own_bearings: true}
      move: {angle_deg: 10, time_s: 0.15, cycle_time_s: 0.6}
      motor: {rated_torque_nm: 4.77, max_torque_nm: 14.3, inertia_kgm2: 0.0025, shaft_mm: 22}
    expect:
      verdict: FAIL
      checks: {motor_peak_torque: FAIL, motor_rms_torque: FAIL, motor_shaft: PASS}
      quantities: {peak_motor_torque_nm: 15.02, rms_motor_torque_nm: 6.132, peak_input_torque_nm: 4.56}

  - name: Typed ramps accelerate the rotor and the input
    model: RA-20EA-160
    duty: *duty
    expect:
      checks: {motor_peak_torque: PASS, motor_rms_torque: PASS}
      quantities: {peak_motor_torque_nm: 1.5529, rms_motor_torque_nm: 0.7781}

  - name: A brake and a coupling turn with it
    model: RA-20EA-160
    duty: {<<: *duty, motor: {<<: *motor, brake_inertia_kgm2: 0.0002, coupling_inertia_kgm2: 0.0001}}
    expect:
      checks: {motor_peak_torque: FAIL, motor_rms_torque: FAIL}
      quantities: {peak_motor_torque_nm: 1.7037}

  - name: A brake of unknown inertia does not pass
    model: RA-20EA-160
    duty: {<<: *duty, motor: {<<: *motor, brake: true}}
    expect: {checks: {motor_peak_torque: UNKNOWN}, message_has: {motor_peak_torque: motor.brake_inertia_kgm2}}

  - name: Nor does a rotor of unknown inertia
    model: RA-20EA-160
    duty: {<<: *duty, motor: {max_torque_nm: 3, rated_torque_nm: 1}}
    expect:
      checks: {motor_peak_torque: UNKNOWN, motor_rms_torque: UNKNOWN}
      message_has: {motor_rms_torque: motor.inertia_kgm2}

  - name: Nor an input of unknown inertia, though the rotor alone can still fail  # 1.503 Nm
    model: RA-20EA-160
    duty: {segments: *ramps, motor: {max_torque_nm: 1.5, rated_torque_nm: 0.78, inertia_kgm2: 0.001}}
    expect:
      checks: {motor_peak_torque: FAIL, motor_rms_torque: UNKNOWN}
      message_has: {motor_rms_torque: input_inertia_kgcm2}

  - name: Nor a speed that jumps
    model: RA-20EA-160
    duty: {<<: *duty, segments: *jumps}
    expect: {checks: {motor_peak_torque: UNKNOWN}, message_has: {motor_peak_torque: the acceleration}}

  - name: A steady speed needs no inertia
    model: RA-20EA-160
    duty: {segments: [{time_s: 1, speed_rpm: 15, torque_nm: 120}], motor: {max_torque_nm: 1, rated_torque_nm: 1}}
    expect: {checks: {motor_peak_torque: PASS, motor_rms_torque: PASS}}

  # The arm is 10 kg·m² with 98.07 Nm of gravity; each of its six phases is 1 s, with ramps of
  # π/4 rad/s². At the motor: 0.8172 Nm steady, and ± (0.0654 + 0.1382) in the ramps.
  - name: A mechanism's rotor works against gravity in one ramp and with it in the other
    model: RA-20EA-160
    duty:
      mechanism: {arm: {bodies: [{shape: point, mass_kg: 10, offset_mm: 1000}], own_bearings: true}}
      move: {angle_deg: 90, time_s: 3, cycle_time_s: 3}
      figures: [*input_inertia]
      motor: *motor
    expect: {quantities: {peak_motor_torque_nm: 1.0209, rms_motor_torque_nm: 0.8340}}

  - name: A recorded ramp accelerates the rotor  # 1 rpm in each 0.1 s is 1.047 rad/s², or 0.1843 Nm
    model: RA-20EA-160
    recording:
      - send:
          - {time_s: 0.1, speed_rpm: 1, torque_nm: 120}
          - {time_s: 0.1, speed_rpm: 2, torque_nm: 120}
          - {time_s: 0.1, speed_rpm: 3, torque_nm: 120}
          - {time_s: 0.1, speed_rpm: 2, torque_nm: 60}
          - {time_s: 0.1, speed_rpm: 1, torque_nm: 60}
          - {time_s: 0.5}
        every_s: 0.1
        repeat: 5
    conditions: &recorded {figures: [*input_inertia], motor: {<<: *motor, max_torque_nm: 1.15}}
    expect: {checks: {motor_peak_torque: FAIL}, quantities: {peak_motor_torque_nm: 1.1843}}

  - name: A record too coarse to show its ramps does not pass
    model: RA-20EA-160
    recording: [{send: *jumps, repeat: 5}]
    conditions: *recorded
    expect: {checks: {motor_peak_torque: UNKNOWN}}

  - name: A running axis is held to its motor's top speed
    model: RA-20EA-160
    axis: {motor: {model: R88M-G75030}}  # 4,500 rpm is 28.1 at the output
    timeline:
      - {send: [{time_s: 2, speed_rpm: 28, torque_nm: 10}], expect: {checks: {motor_speed: PASS}}}
      - {send: [{time_s: 2, speed_rpm: 29, torque_nm: 10}], expect: {alerts: {motor_speed: critical}}}

  # Torque at speed. The peak is at 2,400 rpm and the mean at 1,800.

  - name: Half way to its top speed, a motor has the mean of its two peak torques
    model: RA-20EA-160
    duty:
      <<: *duty
      motor: &fast {<<: *motor, max_torque_nm: 2, rated_speed_rpm: 2000, max_speed_rpm: 2800, top_speed_max_torque_nm: 1}
    expect: {checks: {motor_peak_torque: PASS, motor_peak_at_speed: FAIL}, limits: {motor_peak_at_speed: 1.5}}

  - name: Without the torque at top speed, that is unknown
    model: RA-20EA-160
    duty: {<<: *duty, motor: {<<: *fast, top_speed_max_torque_nm: null}}
    expect: {checks: {motor_peak_at_speed: UNKNOWN}}

  - name: Unless it would pass with none left at top speed
    model: RA-20EA-160
    duty: {<<: *duty, motor: {<<: *fast, max_torque_nm: 3.2, top_speed_max_torque_nm: null}}
    expect: {checks: {motor_peak_at_speed: PASS}, limits: {motor_peak_at_speed: 1.6}}

  - name: The continuous torque falls too
    model: RA-20EA-160
    duty:
      <<: *duty
      motor: &slow {<<: *motor, rated_torque_nm: 1, rated_speed_rpm: 1200, max_speed_rpm: 2400, top_speed_rated_torque_nm: 0.6}
    expect: {checks: {motor_rms_at_speed: PASS}, limits: {motor_rms_at_speed: 0.8}}

  - name: And may fall too far
    model: RA-20EA-160
    duty: {<<: *duty, motor: {<<: *slow, top_speed_rated_torque_nm: 0.5}}
    expect: {checks: {motor_rms_torque: PASS, motor_rms_at_speed: FAIL}}

  - name: A long pause does not make up for ten minutes of overload
    model: RA-20EA-160
    duty:
      segments: &long [{time_s: 600, speed_rpm: 1, torque_nm: 120}, {time_s: 9000, speed_rpm: 0, torque_nm: 0}]
      motor: {rated_torque_nm: 0.99}
    expect: {checks: {motor_lasting_torque: WARN}}

  - name: Ten minutes at the rated torque
    model: RA-20EA-160
    duty: {segments: *long, motor: {rated_torque_nm: 1}}
    expect: {checks: {motor_lasting_torque: PASS}}

  # The motor catalog

  - name: A named motor brings its figures, and a missing one is unknown  # (0.0000556 + 0.0001) × 502.7
    model: RA-20EA-160
    duty: {<<: *duty, load_inertia_kgm2: 5, motor: {model: SGM7J-04A, brake: true}}
    expect:
      checks: {motor_peak_torque: PASS, inertia_ratio: UNKNOWN, motor_listed_shaft: UNKNOWN}
      limits: {motor_peak_torque: 4.46, motor_rms_torque: 1.27, motor_speed: 6000}
      quantities: {peak_motor_torque_nm: 1.0782}

  - name: A supplied shaft that fits the bore
    model: PQ030MS-121-S-C2-14
    duty:
      segments: *ramps
      motor: {model: HG-KN43}
      figures: [{model: PQ030M, name: motor_shaft_diameter_mm, value: 14}]
    expect: {checks: {motor_listed_shaft: PASS}}

  - name: And one that does not
    model: PQ030MS-121-S-C2-14
    duty:
      segments: *ramps
      motor: {model: HG-KN73}
      figures: [{model: PQ030M, name: motor_shaft_diameter_mm, value: 19}]
    expect: {checks: {motor_listed_shaft: FAIL}}

  - name: A clamp cannot hold a tapered shaft
    model: PQ030MS-121-S-C2-19
    duty: {segments: *ramps, motor: {shaft_mm: 16, shaft_style: tapered}}
    expect: {verdict: CONDITIONAL, checks: {motor_parts: WARN}, order_code: PQ030MS-121-S-C2-19}

  # Belts

  # 0.001 + 0.0001 + 0.0001 / 2² kg·m² at 1,005.3 rad/s², and 0.5 Nm / 0.95 for the load.
  - name: A belt of ratio 2 doubles the motor's speed and acceleration
    model: RA-20EA-160
    duty: {<<: *duty, belt: {ratio: 2, inertia_kgm2: 0.0001}, motor: {<<: *motor, max_speed_rpm: 4799}}
    expect:
      checks: {motor_speed: FAIL, belt_pull_on_input: UNKNOWN}
      quantities: {peak_motor_torque_nm: 1.6573, peak_input_speed_rpm: 2400, motor_torque_limit_nm: 1.9523}

  - name: A pull that both shafts carry, on a motor that need not fit the reducer  # 362 and 392 N
    model: PQ030MS-121-S-S2
    duty: {segments: *ramps, belt: {ratio: 1.5, pull_n: 362}, motor: {model: R88M-G75030}}
    expect:
      checks: {belt_pull_on_input: PASS, belt_pull_on_motor: PASS, motor_peak_torque: UNKNOWN}
      message_has: {motor_peak_torque: belt.inertia_kgm2}

  - name: A pull that neither carries
    model: PQ030MS-121-S-S2
    duty: {segments: *ramps, belt: {ratio: 1.5, pull_n: 393}, motor: {model: R88M-G75030}}
    expect: {checks: {belt_pull_on_input: FAIL, belt_pull_on_motor: FAIL}}
