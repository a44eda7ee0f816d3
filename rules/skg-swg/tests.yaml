# The catalog has no worked example, so the expected values are worked out from its formulas.
format_version: 1

shared:
  rated: &rated [{time_s: 1, speed_rpm: 20, torque_nm: 120}]
  light: &light [{time_s: 1, speed_rpm: 20, torque_nm: 5}]
  # Made-up dimensions, which stand for what a user would get from SKG.
  offset: &offset {model: SWG-25, name: roller_offset_mm, value: 20}
  pitch: &pitch {model: SWG-25, name: roller_pitch_diameter_mm, value: 80}
  some_shock: &some_shock {model: SWG-25, name: bearing_impact_factor, value: 1.2}
  overhung: &overhung {radial_n: 2000, radial_arm_mm: 80, axial_n: 1000, axial_arm_mm: 40}
  ambient_range: &ambient_range
    - {model: SWG-25, name: min_ambient_c, value: 0}
    - {model: SWG-25, name: max_ambient_c, value: 40}

tests:
  # Life

  - name: Life uses the rated torque and the input speed, and says so
    model: SWG-UO-25-100
    duty:
      segments:
        - {time_s: 0.3, speed_rpm: 10, torque_nm: 200}
        - {time_s: 1.4, speed_rpm: 20, torque_nm: 80}
        - {time_s: 0.3, speed_rpm: 10, torque_nm: 150}
        - {time_s: 2, speed_rpm: 0, torque_nm: 0}
    expect:
      verdict: PASS
      notes: [life_uses_rated_torque]
      quantities:
        mean_torque_nm: 112.54  # (48,461,000 / 34) ^ (1/3)
        mean_input_speed_rpm: 1700
        life_moving_h: 9984  # 7000 · (2000 / 1700) · (120 / 112.54)³
        life_machine_h: 19968

  - name: The rated load lasts 7000 hours
    model: SWG-UO-25-100
    duty: {segments: *rated, required_life: {moving_hours: 7000}}
    expect: {verdict: PASS, checks: {life: PASS, bearing_life: SKIPPED}}

  - name: The rated load does not last an hour more
    model: SWG-UO-25-100
    duty: {segments: *rated, required_life: {moving_hours: 7001}}
    expect: {checks: {life: FAIL}}

  - name: No factor is published for a higher reliability
    model: SWG-UO-25-100
    duty: {segments: *rated, required_life: {moving_hours: 100}, reliability_percent: 95}
    expect: {checks: {life: UNKNOWN}}

  # Torque and speed

  - name: The means at their limits
    model: SWG-UO-25-100
    duty: {segments: [{time_s: 1, speed_rpm: 35, torque_nm: 183}]}
    expect: {checks: {average_torque: PASS, average_speed: PASS}}

  - name: The means just over their limits, which a pause does not help
    model: SWG-UO-25-100
    duty:
      segments:
        - {time_s: 1, speed_rpm: 35.1, torque_nm: 184}
        - {time_s: 9, speed_rpm: 0, torque_nm: 0}
    expect: {checks: {average_torque: FAIL, average_speed: FAIL}}

  - name: The peaks at their limits
    model: SWG-UO-25-100
    duty:
      segments: [{time_s: 1, speed_rpm: 20, peak_speed_rpm: 65, torque_nm: 248}]
      emergency_stop: {torque_nm: 480}
      motor: {shaft_mm: 14}
      surface_temperature_c: 79.9
    expect:
      checks:
        accel_torque: PASS
        input_speed: PASS
        momentary_torque: PASS
        motor_shaft: PASS
        surface_temperature: PASS

  - name: The peaks just over their limits
    model: SWG-UO-25-100
    duty:
      segments: [{time_s: 1, speed_rpm: 20, peak_speed_rpm: 65.1, torque_nm: -249}]
      emergency_stop: {torque_nm: 481}
      motor: {shaft_mm: 16}
      surface_temperature_c: 80
    expect:
      checks:
        accel_torque: FAIL
        input_speed: FAIL
        momentary_torque: FAIL
        motor_shaft: FAIL
        surface_temperature: FAIL
      notes: [life_uses_rated_torque, strip_inspection]

  - name: Just under the buckling torque
    model: SWG-UO-25-100
    duty: {segments: *light, emergency_stop: {torque_nm: 1999}}
    expect: {checks: {buckling_torque: PASS}}

  - name: At the buckling torque
    model: SWG-UO-25-100
    duty: {segments: *light, emergency_stop: {torque_nm: 2000}}
    expect: {checks: {buckling_torque: FAIL}}

  # Bolted joints

  - name: A unit's flange bolts at their limit
    model: SWG-UO-20-100
    duty: {segments: *light, emergency_stop: {torque_nm: 306.9}}
    expect: {verdict: PASS, checks: {flange_bolt_torque: PASS, case_bolt_torque: PASS}}

  - name: A unit's flange bolts slip before the gear's own limit
    model: SWG-UO-20-100
    duty: {segments: *light, emergency_stop: {torque_nm: 307}}
    expect: {verdict: FAIL, checks: {flange_bolt_torque: FAIL, momentary_torque: PASS}}

  - name: A component's tapped holes at their limit
    model: SWG-CR-20-100
    duty: {segments: *light, emergency_stop: {torque_nm: 192.3}}
    expect: {checks: {case_bolt_torque: PASS}, limits: {flange_bolt_torque: 368.3}}

  - name: More than that needs the through holes
    model: SWG-CR-20-100
    duty: {segments: *light, emergency_stop: {torque_nm: 193}}
    expect: {verdict: CONDITIONAL, checks: {case_bolt_torque: WARN}}

  - name: Naming the through holes settles it
    model: SWG-CR-20-100
    duty:
      segments: *light
      emergency_stop: {torque_nm: 193}
      figures: [{model: SWG-20, name: case_joint_nm, value: 384.6}]
    expect: {verdict: PASS, checks: {case_bolt_torque: PASS}}

  - name: Naming the tapped holes fails it
    model: SWG-CR-20-100
    duty:
      segments: *light
      emergency_stop: {torque_nm: 193}
      figures: [{model: SWG-20, name: case_joint_nm, value: 192.3}]
    expect: {checks: {case_bolt_torque: FAIL}}

  - name: More than either mounting carries
    model: SWG-CR-20-100
    duty: {segments: *light, emergency_stop: {torque_nm: 385}}
    expect: {checks: {case_bolt_torque: FAIL}}

  # What the catalog does not give

  - name: No shock count, ambient range, momentary moment or efficiency is claimed
    model: SWG-UO-25-100
    duty:
      segments: *light
      emergency_stop: {torque_nm: 400, speed_rpm: 20, time_s: 0.05, count: 1, moment_nm: 639}
      ambient_c: 25
      motor: {max_torque_nm: 2}
    expect:
      verdict: CONDITIONAL
      checks:
        shock_count: UNKNOWN
        ambient: UNKNOWN
        momentary_moment: UNKNOWN
        motor_peak_torque: UNKNOWN

  - name: No ratio is claimed for a turning case
    model: SWG-UO-25-100
    duty: {segments: *light, fixed_member: flange}
    expect: {verdict: CONDITIONAL, checks: {case_output: UNKNOWN}}

  - name: A supplied ratio for a turning case sets the input speed
    model: SWG-UO-25-100
    duty:
      segments: [{time_s: 1, speed_rpm: 35, torque_nm: 5}]
      fixed_member: flange
      figures: [{model: SWG-UO-25-100, name: case_output_ratio, value: 101}]
    expect: {checks: {average_speed: FAIL}, quantities: {mean_input_speed_rpm: 3535}}

  - name: At the limits that the user supplies
    model: SWG-UO-25-100
    duty:
      segments: *light
      emergency_stop: {torque_nm: 400, count: 50, moment_nm: 700}
      figures: &stop_limits
        - {model: SWG-25, name: allowed_shocks, value: 50}
        - {model: SWG-25, name: momentary_moment_nm, value: 700}
    expect: {verdict: PASS, checks: {shock_count: PASS, momentary_moment: PASS}}

  - name: Over the limits that the user supplies
    model: SWG-UO-25-100
    duty:
      segments: *light
      emergency_stop: {torque_nm: 400, count: 51, moment_nm: 701}
      figures: *stop_limits
    expect: {checks: {shock_count: FAIL, momentary_moment: FAIL}}

  - name: A stop within the running limits needs no further figure
    model: SWG-UO-25-100
    duty: {segments: *light, emergency_stop: {torque_nm: 248, count: 1000, moment_nm: 638}}
    expect: {verdict: PASS, checks: {shock_count: SKIPPED, momentary_moment: PASS}}

  - name: Within a supplied ambient range
    model: SWG-UO-25-100
    duty: {segments: *light, ambient_c: 40, figures: *ambient_range}
    expect: {checks: {ambient: PASS}}

  - name: Below a supplied ambient range
    model: SWG-UO-25-100
    duty: {segments: *light, ambient_c: -1, figures: *ambient_range}
    expect: {checks: {ambient: FAIL}}

  - name: Air hotter than the reducer may be fails without a range
    model: SWG-UO-25-100
    duty: {segments: *light, ambient_c: 81}
    expect: {checks: {ambient: FAIL}}

  # The main bearing

  - name: Without the offset and pitch diameter the bearing is unknown
    model: SWG-UO-25-100
    duty: {segments: *light, external_load: *overhung, required_life: {moving_hours: 100}}
    expect:
      verdict: CONDITIONAL
      checks: {moment: UNKNOWN, bearing_life: UNKNOWN, bearing_load: UNKNOWN}

  - name: A moment too large with no offset at all fails
    model: SWG-UO-25-100
    duty: {segments: *light, external_load: {radial_n: 6390, radial_arm_mm: 100}}
    expect: {checks: {moment: FAIL}}

  - name: At the allowable moment
    model: SWG-UO-25-100
    duty: {segments: *light, external_load: {radial_n: 6380, radial_arm_mm: 80}, figures: [*offset]}
    expect: {checks: {moment: PASS}, quantities: {tilt_arcmin: 3.601}}  # 638 / 609,000 rad

  - name: Over the allowable moment
    model: SWG-UO-25-100
    duty: {segments: *light, external_load: {radial_n: 6390, radial_arm_mm: 80}, figures: [*offset]}
    expect: {checks: {moment: FAIL}}

  - name: The moment adds the largest forces, even of different segments
    model: SWG-UO-25-100
    duty:
      segments:
        - {time_s: 1, speed_rpm: 20, torque_nm: 5, external_load: {radial_n: 2000, radial_arm_mm: 80}}
        - {time_s: 3, speed_rpm: 20, torque_nm: 5, external_load: {axial_n: 1000, axial_arm_mm: 40}}
      figures: [*offset]
    expect:
      quantities: {moment_nm: 240, mean_moment_nm: 168.64}  # 200 · 0.25^0.3 + 40 · 0.75^0.3

  - name: The bearing outlasts the required life
    model: SWG-UO-25-100
    duty:
      segments: *light
      external_load: *overhung
      required_life: {moving_hours: 12750}
      figures: [*offset, *pitch, *some_shock]
    expect:
      verdict: PASS
      checks: {bearing_life: PASS}
      notes: [bearing_impact]
      quantities:
        bearing_load_n: 8450  # 2000 + 2 · 240 / 0.08 + 0.45 · 1000
        bearing_life_h: 12778  # 10⁶ / (60 · 20) · (23,000 / (1.2 · 8450)) ^ (10/3)

  - name: The bearing falls short of it
    model: SWG-UO-25-100
    duty:
      segments: *light
      external_load: *overhung
      required_life: {moving_hours: 12800}
      figures: [*offset, *pitch, *some_shock]
    expect: {checks: {bearing_life: FAIL, life: PASS}}

  - name: A centred thrust needs no dimension, and the impact factor defaults to 1.5
    model: SWG-UO-25-100
    duty: {segments: *light, external_load: {axial_n: 10000}}
    expect:
      verdict: PASS
      checks: {moment: PASS, output_bearing: SKIPPED}
      quantities: {bearing_load_n: 6700, bearing_life_h: 13163}

  - name: Just within the static rating, 32,500 N over 0.67
    model: SWG-UO-25-100
    duty: {segments: *light, external_load: {axial_n: 48500}}
    expect: {checks: {bearing_load: PASS}}

  - name: Just over the static rating
    model: SWG-UO-25-100
    duty: {segments: *light, external_load: {axial_n: 48520}}
    expect: {checks: {bearing_load: WARN}}

  - name: A component type with no external force
    model: SWG-CO-25-100
    duty: {segments: *light, external_load: {axial_n: 0}}
    expect: {verdict: PASS, checks: {output_bearing: PASS}}

  - name: A component type under an external force
    model: SWG-CO-25-100
    duty: {segments: *light, external_load: {axial_n: 1}}
    expect: {verdict: CONDITIONAL, checks: {output_bearing: WARN}}

  # Timelines

  - name: An hour at the rated load uses a 7000th of the life
    model: SWG-UO-25-100
    timeline:
      - send: [{time_s: 3600, speed_rpm: 20, torque_nm: 120}]
        expect:
          ledger: {life_used: 0.00014286, mean_torque_nm: 120}
          checks: {average_torque: PASS, average_speed: PASS}

  - name: Ten minutes over the allowed means raise alerts
    model: SWG-UO-25-100
    timeline:
      - send: [{time_s: 660, speed_rpm: 36, torque_nm: 190}]
        expect:
          alerts: {average_torque: critical, average_speed: critical, input_speed: none, shock: none}

  # 11,500 N at 20 + 20 mm makes Pc equal C, so the bearing lasts 10⁶ turns: 833.3 h at 20 rpm.
  - name: The ledger counts the main bearing's life
    model: SWG-UO-25-100
    axis:
      max_gap_s: 36000
      external_load: {radial_arm_mm: 20}
      figures: [*offset, *pitch, {model: SWG-25, name: bearing_impact_factor, value: 1}]
    timeline:
      - send: &ten_hours [{time_s: 36000, speed_rpm: 20, torque_nm: 5, radial_n: 11500}]
        every_s: 36000
        repeat: 66
        expect: {checks: {bearing_life_used: PASS}, ledger: {bearing_life_used: 0.792}}
      - send: *ten_hours
        every_s: 36000
        expect: {checks: {bearing_life_used: WARN}, alerts: {bearing_life_used: warning}}
      - send: *ten_hours
        every_s: 36000
        repeat: 17
        expect:
          checks: {bearing_life_used: FAIL}
          alerts: {bearing_life_used: critical}
          ledger: {bearing_life_used: 1.008}

  - name: Without the bearing's dimensions an axis says that its load is not checked
    model: SWG-UO-25-100
    timeline:
      - send: [{time_s: 10, speed_rpm: 20, torque_nm: 5, radial_n: 1000}]
        expect: {checks: {moment: UNKNOWN, bearing_load: UNKNOWN}}

  - name: 80 °C calls for taking the reducer apart, which a regreasing does not answer
    model: SWG-UO-25-100
    timeline:
      - send: [{time_s: 10, surface_temperature_c: 79.9}]
        expect: {checks: {surface_temperature: PASS}, alerts: {strip_inspection: none}}
      - send: [{time_s: 10, surface_temperature_c: 80}]
        expect: {alerts: {surface_temperature: critical, strip_inspection: warning}}
      - send: [{time_s: 120, surface_temperature_c: 50}]
        service: regreasing
        expect: {alerts: {surface_temperature: none, strip_inspection: warning}}
      - service: inspection
        expect: {alerts: {strip_inspection: none}}

  - name: Shocks are counted, with no budget to spend
    model: SWG-UO-25-100
    timeline:
      - send: [{time_s: 1, speed_rpm: 20, torque_nm: 248}]
        expect: {checks: {shock: PASS}, ledger: {shock_count: 0}}
      - send: [{time_s: 0.05, speed_rpm: 20, torque_nm: 480}]
        expect:
          checks: {shock: WARN, momentary_torque: PASS}
          ledger: {shock_count: 1, shock_budget_used: 0}
      - send: [{time_s: 1}, {time_s: 0.05, torque_nm: 2000}, {time_s: 1}]
        expect:
          alerts: {momentary_torque: critical, flange_bolt_torque: critical, buckling_torque: critical}
          ledger: {shock_count: 2}

  - name: No grease interval is claimed
    model: SWG-UO-25-100
    axis: {hours_run: 100000}
    timeline:
      - send: [{time_s: 10, speed_rpm: 20, torque_nm: 5}]
        expect: {checks: {grease: UNKNOWN}, alerts: {grease: none}, ledger: {grease_age_h: 100000}}

  - name: An interval that the user supplies is kept
    model: SWG-UO-25-100
    axis:
      grease_hours_run: 8
      figures: [{model: SWG-25, name: grease_interval_h, value: 10}]
    timeline:
      - send: [{time_s: 3600}]
        expect: {checks: {grease: PASS}}
      - send: [{time_s: 3600}]
        expect: {checks: {grease: FAIL}, action_has: {grease: SKG-2}}

  - name: No warranty terms are claimed, whatever the age or the abuse
    model: SWG-UO-25-100
    axis: {delivered: 2025-12-01}
    timeline:
      - send: [{time_s: 10, torque_nm: 500, surface_temperature_c: 90}]
        expect: {warranty: no_terms, alerts: {momentary_torque: critical, warranty_at_risk: none}}
      - wait_until: 2030-01-01
        expect: {warranty: no_terms, alerts: {warranty_ending: none, warranty_ended: none}}

  - name: The axis's own contract is put at risk by an overload
    model: SWG-UO-25-100
    axis: {delivered: 2025-12-01, warranty: {months: 12}}
    timeline:
      - send: [{time_s: 10, torque_nm: 100}]
        expect: {warranty: active}
      - send: [{time_s: 1, torque_nm: 481}]
        expect: {warranty: at_risk}

  # 49 Nm/arcmin on 10 kg·m²: √(49 × 3,438 / 10) / 2π = 20.66 Hz.
  - name: A resonance above the lowest acceptable
    model: SWG-UO-32-100
    duty: &resonant
      segments: [{time_s: 1, speed_rpm: 10, torque_nm: 10}]
      load_inertia_kgm2: 10
      min_resonance_hz: 20
      figures: [{model: SWG-32, name: torsional_rigidity_nm_per_arcmin, value: 49}]
    expect: {checks: {resonance: PASS}, limits: {resonance: 20.66}}

  - name: A resonance below it
    model: SWG-UO-32-100
    duty: {<<: *resonant, min_resonance_hz: 21}
    expect: {checks: {resonance: FAIL}}
