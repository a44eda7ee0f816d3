format_version: 1

shared:
  rated: &rated [{time_s: 1, speed_rpm: 15, torque_nm: 784}]
  light: &light [{time_s: 1, speed_rpm: 15, torque_nm: 100}]

tests:
  - name: The catalog's example fails on the momentary torque
    model: QXB-80E-121
    duty:
      segments:
        - {time_s: 0.2, speed_rpm: 10, torque_nm: 1000}
        - {time_s: 0.5, speed_rpm: 15, torque_nm: 500}
        - {time_s: 0.2, speed_rpm: 10, torque_nm: 800}
      emergency_stop: {torque_nm: 4000, speed_rpm: 15, time_s: 0.05}
      external_load: {radial_n: 1500, radial_arm_mm: 500, axial_n: 800, axial_arm_mm: 200}
    expect:
      verdict: FAIL
      checks:
        momentary_torque: FAIL
        accel_torque: PASS
        max_speed: PASS
        moment: PASS
        axial_load: PASS
        moment_thrust: PASS
      limits: {momentary_torque: 3920, accel_torque: 1960, max_speed: 60, moment: 2156}
      quantities:
        mean_speed_rpm: 12.78
        mean_torque_nm: 711.3
        life_moving_h: 9742
        allowed_shocks: 1449
        tilt_arcmin: 0.774
        moment_nm: 1034.5

  # Life

  - name: The rated load lasts 6000 hours
    model: QXB-80E-121
    duty: {segments: *rated, required_life: {moving_hours: 6000}}
    expect: {verdict: PASS, checks: {life: PASS}, quantities: {life_moving_h: 6000}}

  - name: The rated load does not last an hour more
    model: QXB-80E-121
    duty: {segments: *rated, required_life: {moving_hours: 6001}}
    expect: {checks: {life: FAIL}}

  - name: No factor is published for a higher reliability
    model: QXB-80E-121
    duty: {segments: *rated, required_life: {moving_hours: 100}, reliability_percent: 99}
    expect: {verdict: CONDITIONAL, checks: {life: UNKNOWN}}

  - name: A life too short at 90 % is too short at 99 %
    model: QXB-80E-121
    duty: {segments: *rated, required_life: {moving_hours: 6001}, reliability_percent: 99}
    expect: {checks: {life: FAIL}}

  # Torque, speed and surroundings

  - name: Everything at its limit
    model: QXB-80E-121
    duty:
      segments: [{time_s: 1, speed_rpm: 60, torque_nm: 1960}]
      # 775 / (40 · 15 / 60 · 0.05) = 1550 stops
      emergency_stop: {torque_nm: 3920, speed_rpm: 15, time_s: 0.05, count: 1550, moment_nm: 4312}
      ambient_c: 40
      surface_temperature_c: 60
    expect:
      checks:
        accel_torque: PASS
        max_speed: PASS
        momentary_torque: PASS
        shock_count: PASS
        momentary_moment: PASS
        ambient: PASS
        surface_temperature: PASS
        warm_grease: WARN
        shock_capacity: SKIPPED
      notes: [grease_inspection]

  - name: Everything just over its limit
    model: QXB-80E-121
    duty:
      segments: [{time_s: 1, speed_rpm: -60.1, torque_nm: -1961}]
      emergency_stop: {torque_nm: 3921, speed_rpm: 15, time_s: 0.05, count: 1549, moment_nm: 4313}
      ambient_c: 40.1
      surface_temperature_c: 60.1
    expect:
      checks:
        accel_torque: FAIL
        max_speed: FAIL
        momentary_torque: FAIL
        shock_count: FAIL
        momentary_moment: FAIL
        ambient: FAIL
        surface_temperature: FAIL

  - name: The coldest air allowed
    model: QXB-80E-121
    duty: {segments: *light, ambient_c: -10}
    expect: {checks: {ambient: PASS, warm_grease: PASS}}

  - name: Colder air
    model: QXB-80E-121
    duty: {segments: *light, ambient_c: -10.1}
    expect: {checks: {ambient: FAIL}}

  - name: An E frame is not rated beyond its row of the table
    model: QXB-160E-81
    duty: {segments: [{time_s: 1, speed_rpm: 31, torque_nm: 100}]}
    expect: {checks: {max_speed: FAIL}, limits: {max_speed: 30}}

  - name: A top speed that the user supplies stands in for the row's end
    model: QXB-160E-81
    duty:
      segments: [{time_s: 1, speed_rpm: 31, torque_nm: 100}]
      figures: [{model: QXB-160E, name: max_output_speed_rpm, value: 35}]
    expect: {checks: {max_speed: PASS}, limits: {max_speed: 35}}

  - name: A swing of 10 degrees is enough
    model: QXB-80E-121
    duty:
      segments:
        - {time_s: 1, speed_rpm: 1.6666666667, torque_nm: 100}
        - {time_s: 1, speed_rpm: -1.6666666667, torque_nm: 100}
    expect: {checks: {small_swing: PASS}}

  - name: A swing of 9.6 degrees is not
    model: QXB-80E-121
    duty:
      segments:
        - {time_s: 1, speed_rpm: 1.6, torque_nm: 100}
        - {time_s: 1, speed_rpm: -1.6, torque_nm: 100}
    expect: {verdict: CONDITIONAL, checks: {small_swing: WARN}}

  # The main bearing. For QXB-80E, b / 2 is 83 mm.

  - name: The allowable moment, with no thrust
    model: QXB-80E-121
    duty: {segments: *light, external_load: {radial_n: 2156, radial_arm_mm: 917}}
    expect: {verdict: PASS, checks: {moment: PASS, moment_thrust: SKIPPED}}

  - name: Over the allowable moment
    model: QXB-80E-121
    duty: {segments: *light, external_load: {radial_n: 2157, radial_arm_mm: 917}}
    expect: {checks: {moment: FAIL}}

  - name: The diagram's one point, 1660 Nm at the full thrust
    model: QXB-80E-121
    duty: {segments: *light, external_load: {radial_n: 1660, radial_arm_mm: 917, axial_n: 7840}}
    expect: {verdict: PASS, checks: {axial_load: PASS, moment_thrust: PASS}}

  - name: Over the allowable thrust
    model: QXB-80E-121
    duty: {segments: *light, external_load: {axial_n: 7841}}
    expect: {checks: {axial_load: FAIL}}

  - name: Beyond that point the diagram is needed
    model: QXB-80E-121
    duty: {segments: *light, external_load: &both {radial_n: 1661, radial_arm_mm: 917, axial_n: 5000}}
    expect: {verdict: CONDITIONAL, checks: {moment: PASS, moment_thrust: UNKNOWN}}

  - name: No other frame borrows that point
    model: QXB-320E-81
    duty: {segments: *light, external_load: {axial_n: 100, axial_arm_mm: 100}}
    expect: {checks: {moment_thrust: UNKNOWN}}

  - name: Within a moment read from the diagram
    model: QXB-110E-81
    duty:
      segments: *light
      external_load: *both  # 1661 N · (917 + 88.3) mm = 1669.8 Nm
      figures: [{model: QXB-110E, name: moment_at_thrust_nm, value: 1670}]
    expect: {checks: {moment_thrust: PASS}}

  - name: Over a moment read from the diagram
    model: QXB-110E-81
    duty:
      segments: *light
      external_load: *both
      figures: [{model: QXB-110E, name: moment_at_thrust_nm, value: 1669}]
    expect: {checks: {moment_thrust: FAIL}}

  # The C and CS series, whose rows break off

  - name: Lost ratings are unknown, and none is borrowed from the E frame of that size
    model: QXB-80CS-39
    duty:
      segments: [{time_s: 1, speed_rpm: 41, torque_nm: 784}]
      emergency_stop: {torque_nm: 3920, moment_nm: 10}
      external_load: {radial_n: 100, radial_arm_mm: 100}
      max_tilt_arcmin: 1
    expect:
      verdict: CONDITIONAL
      checks:
        accel_torque: UNKNOWN
        momentary_torque: UNKNOWN
        max_speed: UNKNOWN
        moment: UNKNOWN
        momentary_moment: UNKNOWN
        tilt: UNKNOWN
        shock_capacity: PASS

  - name: Five times the rated torque and the table's last column still bound them
    model: QXB-100C-36.75
    duty: {segments: [{time_s: 1, speed_rpm: 61, torque_nm: 4901}]}
    expect: {verdict: FAIL, checks: {shock_capacity: FAIL, max_speed: FAIL}}

  - name: The user supplies a lost rating
    model: QXB-40CS-19
    duty:
      segments: [{time_s: 1, speed_rpm: 40, torque_nm: 400}]
      required_life: {moving_hours: 2000}
      figures: [{model: QXB-40CS, name: accel_torque_nm, value: 400}]
    expect: {verdict: PASS, checks: {accel_torque: PASS, max_speed: PASS}}

  - name: The single stage at ratio 19 has 20 pins
    model: QXB-40CS-19
    duty: {segments: *light, emergency_stop: {torque_nm: 2060, speed_rpm: 15, time_s: 0.05}}
    expect: {quantities: {allowed_shocks: 3100}}

  - name: QXB-100C has no pin count, and its centre gear is the user's
    model: QXB-100C-36.75
    duty:
      segments: *light
      emergency_stop: {torque_nm: 2000, speed_rpm: 15, time_s: 0.05, count: 1}
      motor: {max_speed_rpm: 3000, max_torque_nm: 10}
    expect: {checks: {shock_count: UNKNOWN, centre_gear_speed: UNKNOWN, motor_peak_torque: UNKNOWN}}

  - name: A motor just fast enough for a centre gear of 4
    model: QXB-100C-36.75
    duty:
      segments: *light
      motor: {max_speed_rpm: 2205}  # 15 · 36.75 · 4
      figures: &centre_gear [{model: QXB-100C, name: centre_gear_ratio, value: 4}]
    expect: {checks: {centre_gear_speed: PASS}}

  - name: A motor just too slow for it
    model: QXB-100C-36.75
    duty: {segments: *light, motor: {max_speed_rpm: 2204}, figures: *centre_gear}
    expect: {checks: {centre_gear_speed: FAIL}}

  # Ratio by fixed member

  - name: With the case fixed, the ratio is the code's
    model: QXB-40CS-19
    duty: {segments: *light, fixed_member: case, motor: {max_speed_rpm: 285}}
    expect: {checks: {motor_speed: PASS}, quantities: {peak_input_speed_rpm: 285}}

  - name: With the flange fixed, a CS ratio is one higher
    model: QXB-40CS-19
    duty: {segments: *light, fixed_member: flange, motor: {max_speed_rpm: 285}}
    expect: {checks: {motor_speed: FAIL, case_output: PASS}, quantities: {peak_input_speed_rpm: 300}}

  - name: With the flange fixed, an E ratio is one lower
    model: QXB-80E-121
    duty: {segments: *light, fixed_member: flange, motor: {max_speed_rpm: 1800}}
    expect: {verdict: PASS, checks: {motor_speed: PASS}, quantities: {peak_input_speed_rpm: 1800}}

  # Timelines

  - name: An hour at the rated load uses a 6000th of the life
    model: QXB-80E-121
    timeline:
      - send: [{time_s: 3600, speed_rpm: 15, torque_nm: 784}]
        expect:
          ledger: {life_used: 0.00016667, mean_torque_nm: 784}
          checks: {small_swing: PASS, max_speed: PASS}

  - name: A warm surface calls for a grease inspection, and a hot one risks the warranty
    model: QXB-80E-121
    axis: {delivered: 2025-12-01}
    timeline:
      - send: [{time_s: 10, surface_temperature_c: 39.9}]
        expect: {checks: {warm_grease: PASS}, alerts: {grease_inspection: none}}
      - send: [{time_s: 10, surface_temperature_c: 40}]
        expect:
          checks: {warm_grease: WARN, surface_temperature: PASS}
          alerts: {grease_inspection: warning, warm_grease: none}
          action_has: {grease_inspection: 383 cc of Molywhite RE00}
          warranty: active
      - send: [{time_s: 120, surface_temperature_c: 30}]
        expect: {checks: {warm_grease: PASS}, alerts: {grease_inspection: warning}}
      - service: inspection
        expect: {alerts: {grease_inspection: none}}
      - send: [{time_s: 10, surface_temperature_c: 60.1}]
        expect:
          alerts: {surface_temperature: critical, warranty_at_risk: critical}
          warranty: at_risk

  - name: Shocks spend the budget, and one over the momentary torque risks the warranty
    model: QXB-80E-121
    axis: {delivered: 2025-12-01}
    timeline:
      - send: [{time_s: 1, speed_rpm: 15, torque_nm: 1960}]
        expect: {checks: {shock: PASS}, ledger: {shock_count: 0}}
      - send: [{time_s: 1}, {time_s: 0.05, speed_rpm: 15, torque_nm: 3920}, {time_s: 1}]
        expect:
          checks: {momentary_torque: PASS}
          alerts: {shock: warning}
          ledger: {shock_count: 1, shock_budget_used: 0.00064516}  # 1 / 1550
          warranty: active
      - send: [{time_s: 0.05, speed_rpm: 15, torque_nm: 4000}]
        expect:
          checks: {shock: WARN, momentary_torque: FAIL}
          alerts: {momentary_torque: critical}
          ledger: {shock_count: 2, shock_budget_used: 0.0013353}  # and 1 / 1449
          warranty: at_risk

  - name: A frame without peak ratings still alerts beyond five times its rated torque
    model: QXB-40CS-39
    timeline:
      - send: [{time_s: 1, speed_rpm: 15, torque_nm: 2060}]
        expect: {alerts: {shock_capacity: none}}
      - send: [{time_s: 1, speed_rpm: 15, torque_nm: 2061}]
        expect: {alerts: {shock_capacity: critical}}

  - name: A long run of small swings warns
    model: QXB-80E-121
    timeline:
      - send: [{time_s: 1, speed_rpm: 1.5, torque_nm: 100}, {time_s: 1, speed_rpm: -1.5, torque_nm: 90}]
        repeat: 360
        expect: {checks: {small_swing: WARN}, alerts: {small_swing: warning}}

  - name: Grease is due at 20,000 hours, and regreasing restarts the count
    model: QXB-20E-81
    axis: {grease_hours_run: 18998, max_gap_s: 36000}
    timeline:
      - send: [{time_s: 3600}]
        expect: {checks: {grease: PASS}}
      - send: [{time_s: 3600}]
        expect: {checks: {grease: WARN}, ledger: {grease_age_h: 19000}}
      - send: [{time_s: 3600000}]
        every_s: 36000
        expect:
          checks: {grease: FAIL}
          action_has: {grease: "Molywhite RE00): 87 cc mounted horizontally, 100 cc vertically"}
      - service: regreasing
        expect: {checks: {grease: PASS}, ledger: {grease_age_h: 0}}

  - name: The warranty ends a year from delivery, without telemetry
    model: QXB-80E-121
    axis: {delivered: 2025-07-01}
    timeline:
      - {wait_until: 2026-05-01, expect: {warranty: active}}
      - {wait_until: 2026-06-15, expect: {warranty: ending_soon}}
      - {wait_until: 2026-07-02, expect: {warranty: ended, alerts: {warranty_ended: info}}}

  - name: The warranty ends at 2000 hours, and is then no longer at risk
    model: QXB-80E-121
    axis: {delivered: 2025-12-01, hours_run: 1999}
    timeline:
      - send: [{time_s: 3500}]
        expect: {warranty: ending_soon}
      - send: [{time_s: 200}]
        expect: {warranty: ended}
      - send: [{time_s: 10, surface_temperature_c: 70}]
        expect: {warranty: ended, alerts: {surface_temperature: critical, warranty_at_risk: none}}

  # 49 Nm/arcmin on 10 kg·m²: √(49 × 3,438 / 10) / 2π = 20.66 Hz.
  - name: A resonance above the lowest acceptable
    model: QXB-20E-57
    duty: &resonant
      segments: [{time_s: 1, speed_rpm: 10, torque_nm: 10}]
      load_inertia_kgm2: 10
      min_resonance_hz: 20
    expect: {checks: {resonance: PASS}, limits: {resonance: 20.66}}

  - name: A resonance below it
    model: QXB-20E-57
    duty: {<<: *resonant, min_resonance_hz: 21}
    expect: {checks: {resonance: FAIL}}

  - name: A lost peak rating leaves a held load unknown where the E frame fails
    model: QXB-40CS-19
    duty: {segments: [{time_s: 9, speed_rpm: 1, torque_nm: 400}, {time_s: 9, speed_rpm: 0, torque_nm: 1200}]}
    expect: {checks: {accel_torque: UNKNOWN, held_torque: WARN}}
