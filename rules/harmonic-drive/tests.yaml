# Expected values are the catalog's, or are worked out beside each test.
format_version: 1

shared:
  - &example
    segments:
      - {time_s: 0.3, speed_rpm: 7, torque_nm: 400}
      - {time_s: 3, speed_rpm: 14, torque_nm: 320}
      - {time_s: 0.4, speed_rpm: 7, torque_nm: 200}
      - {time_s: 0.2, speed_rpm: 0, torque_nm: 0}
    required_life: {moving_hours: 15000}
    emergency_stop: {torque_nm: 1000, speed_rpm: 14, time_s: 0.15, count: 1190}
  - &light [{time_s: 1, speed_rpm: 10, torque_nm: 20}]

tests:
  - name: The example of torque based dimensioning
    model: CSG-40-120-2A-GR
    tolerance: 0.0005
    duty: *example
    expect:
      verdict: PASS
      order_code: CSG-40-120-2A-GR
      quantities: {mean_torque_nm: 319.74, life_machine_h: 23634, life_moving_h: 22422,
        allowed_shocks: 1190.5, mean_input_speed_rpm: 1443.1, peak_input_speed_rpm: 1680}
      limits: {average_torque: 586, accel_torque: 802, momentary_torque: 1530, average_speed: 3000,
        input_speed: 4000}
      checks: {life: PASS, shock_count: PASS, flexspline_joint: PASS}
      notes: [flexspline_fastening, grease_change]

  - name: A code without its version is the unit
    model: CSG-40-120
    duty: *example
    expect: {verdict: PASS, order_code: CSG-40-120-2UH, quantities: {life_machine_h: 23634}}

  - name: Pauses lengthen the life once
    model: HFUC-25-30
    duty:
      segments: [{time_s: 1, speed_rpm: 66.6667, torque_nm: 27}, {time_s: 3, speed_rpm: 0, torque_nm: 0}]
      required_life: {moving_hours: 7001}
    expect: {checks: {life: FAIL}, quantities: {life_moving_h: 7000, life_machine_h: 28000}}

  - name: Food grade grease shortens the life of a CSG
    model: CSG-25-100
    duty:
      segments: [{time_s: 1, speed_rpm: 20, torque_nm: 87}]
      figures: [{model: CSG-25, name: food_grade_grease, value: 1}]
    expect: {quantities: {life_moving_h: 7000}}

  - name: The circular spline as the output adds one to the ratio
    model: SHG-25-100-2SO
    duty: {segments: *light, fixed_member: flange}
    expect: {checks: {case_output: PASS}, quantities: {peak_input_speed_rpm: 1010}}

  - name: The example of stiffness, too soft
    model: CSG-40-120-2A-GR
    duty: {segments: *light, load_inertia_kgm2: 7, min_resonance_hz: 30}
    expect: {checks: {resonance: FAIL}, quantities: {resonance_hz: 21.7}}

  - name: The example of stiffness, one size up
    model: CSG-50-120-2A-GR
    duty: {segments: *light, load_inertia_kgm2: 7, min_resonance_hz: 30}
    expect: {checks: {resonance: PASS}, quantities: {resonance_hz: 30.1, resonance_input_rpm: 903}}

  - name: A resonance under 4 Hz warns unasked
    model: CSG-25-100
    duty: {segments: *light, load_inertia_kgm2: 50}  # √(31,000 / 50) / 2π = 3.96 Hz
    expect: {checks: {resonance: WARN}}

  - name: The example of the torsional angle
    model: CSG-32-100-2UH
    duty: {segments: [{time_s: 1, speed_rpm: 10, torque_nm: 60}]}
    expect: {quantities: {windup_arcmin: 2.457}}  # 7.15e-4 rad

  - name: The example of the grease change
    model: CSG-17-80-2UH
    duty:
      segments: [{time_s: 1, speed_rpm: 3.75, torque_nm: 35}]
      required_life: {moving_hours: 26850}
      figures: [{model: CSG-17, name: grease_life_revolutions, value: 8.5e8}]
    expect: {checks: {grease_life: PASS}, quantities: {grease_life_h: 26862}}

  - name: A light load does not lengthen the grease's life
    model: CSG-17-80-2UH
    duty:
      segments: [{time_s: 1, speed_rpm: 3.75, torque_nm: 10}]
      required_life: {moving_hours: 47230}
      figures: [{model: CSG-17, name: grease_life_revolutions, value: 8.5e8}]
    expect: {checks: {grease_life: WARN}, quantities: {grease_life_h: 47222}}

  - name: At the limits of torque, speed and surroundings
    model: CSG-25-100-2UH
    duty:
      segments:
        - {time_s: 1, speed_rpm: 35, torque_nm: 140, peak_speed_rpm: 56}
        - {time_s: 0, speed_rpm: 35, torque_nm: 204}
      emergency_stop: {torque_nm: 369, speed_rpm: 30, time_s: 0.1, count: 1000}
      motor: {shaft_mm: 14}
      ambient_c: 40
      surface_temperature_c: 70
    expect:
      checks: {average_torque: PASS, accel_torque: PASS, momentary_torque: PASS, shock_count: PASS,
        average_speed: PASS, input_speed: PASS, motor_shaft: PASS, ambient: PASS, surface_temperature: PASS}

  - name: Just over them
    model: CSG-25-100-2UH
    duty:
      segments:
        - {time_s: 1, speed_rpm: 35.1, torque_nm: 141, peak_speed_rpm: 56.1}
        - {time_s: 0, speed_rpm: 35, torque_nm: 205}
      emergency_stop: {torque_nm: 370, speed_rpm: 30, time_s: 0.1, count: 1001}
      motor: {shaft_mm: 16}
      ambient_c: 41
      surface_temperature_c: 81
    expect:
      checks: {average_torque: FAIL, accel_torque: FAIL, momentary_torque: FAIL, shock_count: FAIL,
        average_speed: FAIL, input_speed: FAIL, motor_shaft: FAIL, ambient: FAIL, surface_temperature: FAIL}

  - name: Frost fails; a warm surface and a special bore warn
    model: CSG-25-100-2UH
    duty: {segments: *light, ambient_c: -1, surface_temperature_c: 71, motor: {shaft_mm: 15}}
    expect: {checks: {ambient: FAIL, surface_temperature: WARN, motor_shaft: WARN}}

  - name: No stop is allowed more than 10,000 times
    model: CSG-25-100
    duty: {segments: *light, emergency_stop: {torque_nm: 300, speed_rpm: 0.01, time_s: 0.1, count: 10001}}
    expect: {checks: {shock_count: FAIL}, limits: {shock_count: 10000}}

  - name: The efficiency is a diagram, so a motor is not passed without it
    model: CSG-25-100
    duty: {segments: *light, motor: {rated_torque_nm: 5, max_torque_nm: 15}}
    expect: {verdict: CONDITIONAL, checks: {motor_peak_torque: UNKNOWN}}

  - name: A small unit's screws lower its momentary torque
    model: CSG-17-100-2UH
    duty: {segments: *light, emergency_stop: {torque_nm: 110}}
    expect: {checks: {momentary_torque: FAIL, bolt_torque: FAIL}, limits: {momentary_torque: 109}}

  - name: The component set keeps the gear's own
    model: CSG-17-100-2A-R
    duty: {segments: *light, emergency_stop: {torque_nm: 143}}
    expect: {checks: {momentary_torque: PASS, bolt_torque: PASS}, notes: [flexspline_fastening]}

  - name: The joint of a CSG-40-120 unit slips before the gear's limit
    model: CSG-40-120-2UH
    duty: {segments: *light, emergency_stop: {torque_nm: 1511}}
    expect: {checks: {momentary_torque: PASS, bolt_torque: FAIL}, limits: {bolt_torque: 1510}}

  - name: Pins carry only so much
    model: HFUC-20-30-2A-GR
    duty: {segments: *light, emergency_stop: {torque_nm: 168}}
    expect: {checks: {flexspline_joint: FAIL}, limits: {flexspline_joint: 167}}

  - name: On grease, a large set of ratio 50 carries half its rated torque
    model: HFUC-50-50-2A-GR
    duty: {segments: [{time_s: 1, speed_rpm: 10, torque_nm: 123}]}
    expect: {checks: {average_torque: FAIL}, limits: {average_torque: 122.5}}

  - name: In oil it carries its whole mean torque, and turns faster
    model: HFUC-50-50-2A-GR
    duty:
      segments: [{time_s: 1, speed_rpm: 60, torque_nm: 350, peak_speed_rpm: 90}]
      figures: [{model: HFUC-50, name: oil_lubrication, value: 1}]
    expect:
      checks: {average_torque: PASS, average_speed: PASS, input_speed: PASS}
      limits: {average_torque: 350, average_speed: 3000, input_speed: 4500}

  - name: Seals on a hollow shaft lower the mean speed
    model: SHG-25-100-2UH
    duty: {segments: [{time_s: 1, speed_rpm: 10.1, torque_nm: 20}]}
    expect: {checks: {average_speed: FAIL}, limits: {average_speed: 1000}}

  - name: Without them the full speed holds
    model: SHG-25-100-2SH
    duty:
      segments: [{time_s: 1, speed_rpm: 35, torque_nm: 20}]
      figures: [{model: SHG-25, name: without_shaft_seals, value: 1}]
    expect: {checks: {average_speed: PASS, sealed_run: SKIPPED}}

  - name: A sealed shaft may run fast for 45 minutes
    model: SHG-25-100-2UH
    duty: {segments: [{time_s: 2700, speed_rpm: 20, torque_nm: 20}, {time_s: 9000, speed_rpm: 0, torque_nm: 0}]}
    expect: {checks: {sealed_run: PASS}}

  - name: And no longer, whatever pause follows
    model: SHG-25-100-2UH
    duty: {segments: [{time_s: 2701, speed_rpm: 20, torque_nm: 20}, {time_s: 9000, speed_rpm: 0, torque_nm: 0}]}
    expect: {checks: {sealed_run: FAIL, average_speed: PASS}}

  # M = 1000 N · (88.5 + 11.5) mm + 500 N · 20 mm = 110 Nm; Pc = 1000 + 2 · 110 / 0.062 + 0.45 · 500;
  # L10 = 10⁶ / 600 · (9600 / (1.5 · 4773.4))^(10/3); the stop may have (15,100 / 1.5 - 1220) · 0.031 Nm.
  - name: The output bearing's life and static safety
    model: CSG-25-100-2UH
    duty:
      segments: *light
      external_load: {radial_n: 1000, radial_arm_mm: 88.5, axial_n: 500, axial_arm_mm: 20}
      required_life: {moving_hours: 4420}
      emergency_stop: {torque_nm: 20, moment_nm: 274}
    expect:
      quantities: {moment_nm: 110, tilt_arcmin: 1.5714, bearing_load_n: 4773.4, bearing_life_h: 4429.6,
        static_bearing_load_n: 4768.4}
      limits: {momentary_moment: 274.25, bearing_load: 10066.7}
      checks: {moment: PASS, radial_load: PASS, axial_load: PASS, bearing_life: PASS, bearing_load: PASS,
        momentary_moment: PASS}
      notes: [bearing_factors]

  - name: Just over the output bearing's limits
    model: CSG-25-100-2UH
    duty:
      segments: *light
      external_load: {radial_n: 1375, radial_arm_mm: 102, axial_n: 2052}  # 156.06 Nm; P0 = 7,312 N
      required_life: {moving_hours: 4420}
      emergency_stop: {torque_nm: 20, moment_nm: 157}
      figures: [{model: CSG-25, name: min_static_safety, value: 2.07}]
    expect:
      checks: {moment: FAIL, radial_load: FAIL, axial_load: FAIL, bearing_life: FAIL, bearing_load: FAIL,
        momentary_moment: FAIL}

  - name: Pure thrust takes the factor 0.67
    model: SHD-25-100-2SH
    duty: {segments: *light, external_load: {axial_n: 2000}}
    expect: {quantities: {bearing_load_n: 1340}}

  - name: A component set takes no force
    model: CSD-25-100-2A-GR
    duty: {segments: *light, external_load: {radial_n: 10}}
    expect: {verdict: CONDITIONAL, checks: {output_bearing: WARN, moment: UNKNOWN}}

  - name: A component set without one
    model: CSD-25-100-2A-GR-BB
    duty: {segments: *light, external_load: {radial_n: 0}, emergency_stop: {torque_nm: 136}}
    expect: {checks: {output_bearing: PASS, momentary_torque: FAIL}, limits: {momentary_torque: 135}}

  - name: A swing of 5°
    model: CSD-25-100-2UF
    duty: {segments: [{time_s: 1, speed_rpm: 0.8334, torque_nm: 20}, {time_s: 1, speed_rpm: -0.8334, torque_nm: 20}]}
    expect: {checks: {small_swing: PASS}}

  - name: A smaller swing
    model: CSD-25-100-2UF
    duty: {segments: [{time_s: 1, speed_rpm: 0.83, torque_nm: 20}, {time_s: 1, speed_rpm: -0.83, torque_nm: 20}]}
    expect: {checks: {small_swing: WARN}}

  - name: The example on a running axis uses the life that sizing gives
    model: CSG-40-120-2A-GR
    timeline:
      - send:
          - {time_s: 0.3, speed_rpm: 7, torque_nm: 400}
          - {time_s: 3, speed_rpm: 14, torque_nm: 320}
          - {time_s: 0.4, speed_rpm: 7, torque_nm: 200}
          - {time_s: 0.2}
        repeat: 200
        expect:
          ledger: {life_used: 9.1676e-6, mean_torque_nm: 319.74, shock_count: 0}  # 780 s of 23,634 h
          checks: {shock: PASS, average_torque: PASS, average_speed: PASS, grease: UNKNOWN}
          warranty: no_terms
      - send: [{time_s: 0.15, speed_rpm: 14, torque_nm: 1000}]
        expect: {checks: {shock: WARN}}
      - send: [{time_s: 1}]
        expect:
          ledger: {shock_count: 1, shock_budget_used: 8.4e-4}
          alerts: {shock: warning, momentary_torque: none}

  - name: A running axis outside its ratings
    model: SHG-25-100-2UH
    axis: {delivered: 2025-12-01, warranty: {months: 12}, grease_hours_run: 949.9,
      figures: [{model: SHG-25, name: grease_interval_h, value: 1000}]}
    timeline:
      - send: [{time_s: 10, speed_rpm: 10, torque_nm: 140, radial_n: 100}]
        expect: {checks: {grease: PASS, radial_load: PASS}, warranty: active}
      - send: [{time_s: 660, speed_rpm: 11, torque_nm: 145}]
        expect:
          checks: {grease: WARN}
          alerts: {average_torque: critical, average_speed: critical}
          warranty: at_risk
      - send: [{time_s: 1, speed_rpm: 57, torque_nm: 370, radial_n: 3121}]
        expect: {alerts: {momentary_torque: critical, input_speed: critical, radial_load: critical}}
