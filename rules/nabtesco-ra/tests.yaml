# Unless a test names another model, the limits are the RA-20EA's: rated 167 Nm at 15 rpm, 412 Nm
# at start and stop, 833 Nm momentary, 45 and 75 rpm, 882 and 1,764 Nm of moment, 7,255 N radial.
format_version: 1

shared:
  - &pause {time_s: 3, speed_rpm: 0, torque_nm: 0}
  - &rated [{time_s: 1, speed_rpm: 15, torque_nm: 167}, *pause]
  - &covered {delivered: 2025-12-01}

tests:
  # The catalog's examples

  - name: The turntable example, without rounding
    model: RA-20EA-160
    duty: &turntable
      segments:
        - {time_s: 0.5, speed_rpm: 7.5, torque_nm: 171.4}
        - {time_s: 1.5, speed_rpm: 15, torque_nm: 4.6}
        - {time_s: 0.5, speed_rpm: 7.5, torque_nm: 162.2}
        - {time_s: 17.5, speed_rpm: 0, torque_nm: 0}
      required_life: {years: 5, hours_per_day: 12, days_per_year: 365}
      emergency_stop: {torque_nm: 500, speed_rpm: 15, time_s: 0.05, count: 60}
      external_load: {axial_n: 2548}
      motor: {max_torque_nm: 10}
    expect:
      verdict: CONDITIONAL
      checks: {life: PASS, shock_count: PASS, axial_load: UNKNOWN, motor_torque_limit: WARN}
      message_has: {motor_torque_limit: 3.905 Nm, axial_load: allowable_thrust_n}
      quantities:
        mean_speed_rpm: 12
        cycle_mean_speed_rpm: 1.5
        mean_torque_nm: 110.15
        required_life_h: 2740
        required_rated_torque_nm: 81.5
        life_moving_h: 30031
        life_years: 54.85
        allowed_shocks: 8497
        moment_nm: 0
        motor_stop_torque_nm: 2133
        motor_collision_torque_nm: 1200

  - name: The turntable passes once the motor is limited and the thrust is read from the diagram
    model: RA-20EA-160
    duty:
      <<: *turntable
      motor: {max_torque_nm: 3.9, inertia_kgm2: 0.0002}
      figures:
        - {model: RA-20EA, name: allowable_thrust_n, value: 2548}
        - {model: RA-20EA, name: input_inertia_kgcm2, value: 1}
    expect: {verdict: PASS, checks: {axial_load: PASS, motor_torque_limit: PASS}}

  - name: The turntable from its dimensions
    model: RA-20EA-160
    duty:
      mechanism:
        turntable:
          bodies:
            - {shape: cylinder, mass_kg: 180, diameter_mm: 1200}
            - {shape: block, mass_kg: 20, length_mm: 300, width_mm: 100, offset_mm: 500, count: 4}
          friction_coefficient: 0.015
          bearing_diameter_mm: 240
      move: {angle_deg: 180, time_s: 2.5, cycle_time_s: 20, top_speed_rpm: 15}
      required_life: {years: 5, hours_per_day: 12, days_per_year: 365}
    expect:
      checks: {life: PASS}
      quantities:
        {load_inertia_kgm2: 53.1, peak_torque_nm: 171.4, mean_speed_rpm: 12, mean_torque_nm: 110.15}

  - name: The swinging arm from its dimensions  # 1,537 Nm of gravity, and 70.6 × π to accelerate
    model: RA-160EA-170
    duty:
      mechanism:
        arm: {bodies: [{shape: block, mass_kg: 490, length_mm: 500, width_mm: 500, offset_mm: 320}]}
      move: {angle_deg: 90, time_s: 1.5, cycle_time_s: 20, top_speed_rpm: 15}
    expect: {quantities: {load_inertia_kgm2: 70.6, peak_torque_nm: 1759}}

  - name: Wind-up inside the lost motion
    model: RA-160EA-80
    tolerance: 0.005
    duty: {segments: [{time_s: 1, speed_rpm: 15, torque_nm: 30}]}
    expect: {quantities: {windup_arcmin: 0.32}}

  - name: Wind-up beyond the lost motion
    model: RA-160EA-80
    duty: {segments: [{time_s: 1, speed_rpm: 15, torque_nm: 1300}]}
    expect: {quantities: {windup_arcmin: 3.70}}

  # Life

  - name: The rated load lasts the rated life
    model: RA-20EA-160
    duty: {segments: *rated, required_life: {moving_hours: 6000}}
    expect: {verdict: PASS, checks: {life: PASS}, quantities: {life_machine_h: 24000}}

  - name: The rated load lasts no longer
    model: RA-20EA-160
    duty: {segments: *rated, required_life: {moving_hours: 6001}}
    expect: {verdict: FAIL, checks: {life: FAIL}}

  - name: No factor is published for a higher reliability
    model: RA-20EA-160
    duty: {segments: *rated, required_life: {moving_hours: 100}, reliability_percent: 95}
    expect: {verdict: CONDITIONAL, checks: {life: UNKNOWN}}

  - name: A life that fails at the rated reliability fails at a higher one
    model: RA-20EA-160
    duty: {segments: *rated, required_life: {moving_hours: 6001}, reliability_percent: 95}
    expect: {checks: {life: FAIL}}

  - name: A reliability factor from the user shortens the life
    model: RA-20EA-160
    duty:
      segments: *rated
      required_life: {moving_hours: 3001}
      reliability_percent: 95
      figures: [{model: RA-20EA, name: reliability_factor, value: 0.5}]
    expect: {checks: {life: FAIL}, limits: {life: 3000}}

  # Torque and speed

  - name: Torques at their limits
    model: RA-20EA-160
    duty:
      segments: [{time_s: 1, speed_rpm: 15, torque_nm: -412}, *pause]
      # 775 / (40 × 15 / 60 × 0.05) = 1,550 stops
      emergency_stop: {torque_nm: 833, speed_rpm: 15, time_s: 0.05, count: 1550, moment_nm: 1764}
    expect:
      checks: {accel_torque: PASS, momentary_torque: PASS, shock_count: PASS, momentary_moment: PASS}

  - name: Torques beyond their limits
    model: RA-20EA-160
    duty:
      segments: [{time_s: 1, speed_rpm: 15, torque_nm: -413}, *pause]
      emergency_stop: {torque_nm: -834, moment_nm: 1765}
    expect:
      checks:
        {accel_torque: FAIL, momentary_torque: FAIL, shock_count: SKIPPED, momentary_moment: FAIL}

  - name: One emergency stop too many
    model: RA-20EA-160
    duty:
      segments: *rated
      emergency_stop: {torque_nm: 833, speed_rpm: 15, time_s: 0.05, count: 1551}
    expect: {checks: {shock_count: FAIL}}

  - name: A torque held at rest counts toward the peak
    model: RA-20EA-160
    duty:
      segments: [{time_s: 1, speed_rpm: 15, torque_nm: 100}, {time_s: 1, speed_rpm: 0, torque_nm: 413}]
    expect: {checks: {accel_torque: FAIL}, quantities: {mean_torque_nm: 100}}

  - name: A motor that can just exceed the momentary torque  # 3.91 × 160 / 0.75 = 834 Nm
    model: RA-20EA-160
    duty: {segments: *rated, motor: {max_torque_nm: 3.91}}
    expect: {checks: {motor_torque_limit: WARN}}

  - name: Speeds at their limits  # 75 rpm for 3 s of 5 is a mean of 45
    model: RA-20EA-80
    duty:
      segments: [{time_s: 3, speed_rpm: 75, torque_nm: 50}, {time_s: 2, speed_rpm: 0, torque_nm: 0}]
    expect: {checks: {average_speed: PASS, max_speed: PASS}}

  - name: Speeds beyond their limits
    model: RA-20EA-80
    duty:
      segments: [{time_s: 3, speed_rpm: -76, torque_nm: 50}, {time_s: 2, speed_rpm: 0, torque_nm: 0}]
    expect: {checks: {average_speed: FAIL, max_speed: WARN}}

  - name: Swings of just over 10°
    model: RA-20EA-160
    duty:
      segments: [{time_s: 1, speed_rpm: 1.7, torque_nm: 50}, {time_s: 1, speed_rpm: -1.7, torque_nm: 50}]
    expect: {checks: {small_swing: PASS}, quantities: {largest_swing_deg: 10.2}}

  - name: Swings of exactly 10°
    model: RA-20EA-160
    duty:
      segments:
        - {time_s: 1, speed_rpm: 1.666666666667, torque_nm: 50}
        - {time_s: 1, speed_rpm: -1.666666666667, torque_nm: 50}
    expect: {verdict: CONDITIONAL, checks: {small_swing: WARN}}

  # The main bearing

  - name: Moment and tilt take different arms
    model: RA-20EA-160
    duty:
      segments: *rated
      external_load: {radial_n: 1000, radial_arm_mm: 100, axial_n: 2000, axial_arm_mm: 50}
    expect:
      quantities:
        moment_nm: 263.1  # 1 × (100 + 63.1) + 2 × 50
        tilt_arcmin: 0.555  # (1 × (100 + 63.1 − 113.3 / 2) + 2 × 50) / 372

  - name: Moment at its limit  # 5 × (113.3 + 63.1) = 882
    model: RA-20EA-160
    duty: {segments: *rated, external_load: {radial_n: 5000, radial_arm_mm: 113.3}}
    expect: {verdict: PASS, checks: {moment: PASS, axial_load: SKIPPED}}

  - name: Moment beyond its limit
    model: RA-20EA-160
    duty: {segments: *rated, external_load: {radial_n: 5000, radial_arm_mm: 113.5}}
    expect: {checks: {moment: FAIL}}

  - name: The EC type's bearing lies further from the flange  # 5 × (113.3 + 122.2)
    model: RA-20EC-161
    duty: {segments: *rated, external_load: {radial_n: 5000, radial_arm_mm: 113.3}}
    expect: {checks: {moment: FAIL}, quantities: {moment_nm: 1177.5}}

  - name: Radial load at its limit
    model: RA-20EA-160
    duty: {segments: *rated, external_load: {radial_n: 7255}}
    expect: {checks: {radial_load: PASS}}

  - name: Radial load and thrust beyond their limits
    model: RA-20EA-160
    duty:
      segments: *rated
      external_load: {radial_n: 7256, axial_n: -2549}
      figures: [{model: RA-20EA, name: allowable_thrust_n, value: 2548}]
    expect: {checks: {radial_load: FAIL, axial_load: FAIL, moment: PASS}}

  # The surroundings

  - name: Surroundings at their limits
    model: RA-20EA-160
    duty:
      {segments: *rated, ambient_c: 40, surface_temperature_c: 60, humidity_percent: 85, altitude_m: 1000}
    expect:
      checks: {ambient: PASS, surface_temperature: PASS, humidity: PASS, altitude: PASS}

  - name: Surroundings beyond their limits
    model: RA-20EA-160
    duty:
      {segments: *rated, ambient_c: 41, surface_temperature_c: 61, humidity_percent: 86, altitude_m: 1001}
    expect:
      checks: {ambient: FAIL, surface_temperature: FAIL, humidity: FAIL, altitude: FAIL}

  - name: The coldest air allowed, and a surface just too cool to age the grease
    model: RA-20EA-160
    duty: {segments: *rated, ambient_c: -10, surface_temperature_c: 39.9}
    expect: {verdict: PASS, checks: {ambient: PASS, warm_grease: PASS}}

  - name: Air that is too cold, and a surface that ages the grease
    model: RA-20EA-160
    duty: {segments: *rated, ambient_c: -10.1, surface_temperature_c: 40}
    expect: {checks: {ambient: FAIL, warm_grease: WARN}, notes: [grease_inspection]}

  # A running axis: life and speed

  - name: An hour of the turntable uses life at the rate that sizing gives
    model: RA-20EA-160
    timeline:
      - send:
          - {time_s: 0.5, speed_rpm: 7.5, torque_nm: 171.4}
          - {time_s: 1.5, speed_rpm: 15, torque_nm: 4.6}
          - {time_s: 0.5, speed_rpm: 7.5, torque_nm: -162.2}
          - {time_s: 17.5}
        repeat: 180
        expect:
          checks: {average_speed: PASS, small_swing: PASS, shock: PASS}
          # 0.125 h of motion in 30,031
          ledger: {observed_s: 3600, moving_s: 450, mean_torque_nm: 110.15, life_used: 4.1624e-6}

  - name: A mean speed above the 100 % duty speed is outside the ratings
    model: RA-20EA-80
    axis: *covered
    timeline:
      - send: &at_mean_speed [{time_s: 3, speed_rpm: 75, torque_nm: 50}, {time_s: 2}]
        repeat: 144
        expect: {checks: {average_speed: PASS, max_speed: PASS}, warranty: active}
      - send: [{time_s: 3.5, speed_rpm: 70, torque_nm: 50}, {time_s: 1.5}]
        repeat: 144
        expect: {checks: {average_speed: FAIL}, alerts: {average_speed: critical}, warranty: at_risk}
      - send: *at_mean_speed
        repeat: 300
        expect: {alerts: {average_speed: none, warranty_at_risk: critical}, warranty: at_risk}

  - name: One sample above the 40 % duty speed warns
    model: RA-20EA-80
    axis: *covered
    timeline:
      - send: [{time_s: 0.01, speed_rpm: -76, torque_nm: 50}, {time_s: 120}]
        expect: {alerts: {max_speed: warning}, warranty: at_risk}

  - name: A long run of small swings warns, and a wider move ends it
    model: RA-20EA-160
    timeline:
      - send: &small [{time_s: 1, speed_rpm: 1.5, torque_nm: 50}, {time_s: 1, speed_rpm: -1.5, torque_nm: -50}]
        repeat: 60
        expect: {alerts: {small_swing: none}}
      - send: *small
        repeat: 300
        expect: {checks: {small_swing: WARN}, alerts: {small_swing: warning}}
      - send: [{time_s: 1, speed_rpm: 2, torque_nm: 50}, {time_s: 1, speed_rpm: -2, torque_nm: -50}]
        repeat: 400
        expect: {checks: {small_swing: PASS}, alerts: {small_swing: none}}

  # Shocks

  - name: A shock spends its share of the budget, and its alert waits to be acknowledged
    model: RA-20EA-160
    axis: *covered
    timeline:
      - send: [{time_s: 0.05, speed_rpm: 15, torque_nm: 412}, *pause]
        expect: {checks: {shock: PASS}, ledger: {shock_count: 0}}
      - send: [{time_s: 0.05, speed_rpm: 15, torque_nm: -500}]
        every_s: 0.01
        expect: {checks: {shock: WARN, momentary_torque: PASS}}
      - send: [{time_s: 600}]
        expect:
          alerts: {shock: warning, warranty_at_risk: none}
          ledger: {shock_count: 1, shock_budget_used: 1.1769e-4}  # 1 / 8,497
          warranty: active
      - acknowledge: [shock]
        expect: {alerts: {shock: none}}
      - send: [{time_s: 0.05, speed_rpm: 15, torque_nm: 413}, *pause]
        expect: {alerts: {shock: warning}, ledger: {shock_count: 2}}

  - name: A shock at rest is counted, though the formula spends nothing on it
    model: RA-20EA-160
    timeline:
      - send: [*pause, {time_s: 0.05, torque_nm: 500}, *pause]
        expect: {alerts: {shock: warning}, ledger: {shock_count: 1, shock_budget_used: 0}}

  - name: A torque above the momentary limit puts the warranty at risk for good
    model: RA-20EA-160
    axis: *covered
    timeline:
      - send: [{time_s: 0.05, speed_rpm: 15, torque_nm: 833}, *pause]
        expect: {checks: {momentary_torque: PASS}, warranty: active}
      - send: [{time_s: 0.05, speed_rpm: 15, torque_nm: 834}, {time_s: 120}]
        expect: {alerts: {momentary_torque: critical, warranty_at_risk: critical}, warranty: at_risk}
      - acknowledge: [momentary_torque, warranty_at_risk]
        expect: {alerts: {momentary_torque: none, warranty_at_risk: none}, warranty: at_risk}

  - name: Measured forces act at the axis's arm
    model: RA-20EA-160
    axis:
      <<: *covered
      external_load: {radial_arm_mm: 113.3}
      figures: [{model: RA-20EA, name: allowable_thrust_n, value: 2000}]
    timeline:
      - send: [{time_s: 2, radial_n: 5000, axial_n: 2000}]
        expect: {checks: {moment: PASS, axial_load: PASS, radial_load: PASS}, warranty: active}
      - send: [{time_s: 2, radial_n: -5010, axial_n: 2001}]
        expect: {checks: {moment: FAIL, axial_load: FAIL, radial_load: PASS}, warranty: at_risk}
      - send: [{time_s: 2, radial_n: 7256}]
        expect: {alerts: {radial_load: critical}}

  - name: A measured thrust is unknown without the diagram's figure
    model: RA-20EA-160
    timeline:
      - send: [{time_s: 2, axial_n: 2000}]
        expect: {checks: {axial_load: UNKNOWN}}

  # Heat and grease

  - name: A surface above 60 °C alerts until it has stayed 2 °C under for a minute
    model: RA-20EA-160
    axis: *covered
    timeline:
      - send: [{time_s: 10, surface_temperature_c: 60}]
        expect: {checks: {surface_temperature: PASS}, warranty: active}
      - send: [{time_s: 10, surface_temperature_c: 61}]
        expect:
          checks: {surface_temperature: FAIL}
          alerts: {surface_temperature: critical, warranty_at_risk: critical}
          warranty: at_risk
      - send: [{time_s: 300, surface_temperature_c: 59}]
        expect: {alerts: {surface_temperature: critical}}
      - send: [{time_s: 50, surface_temperature_c: 57}]
        expect: {alerts: {surface_temperature: critical}}
      - send: [{time_s: 20, surface_temperature_c: 57}]
        expect: {alerts: {surface_temperature: none}, warranty: at_risk}

  - name: A surface at 40 °C calls for an inspection of the grease, which clears the alert
    model: RA-20EA-160
    axis: *covered
    timeline:
      - send: [{time_s: 10, surface_temperature_c: 39.9}]
        expect: {checks: {warm_grease: PASS}, alerts: {grease_inspection: none}}
      - send: [{time_s: 10, surface_temperature_c: 40}, {time_s: 300, surface_temperature_c: 30}]
        expect:
          alerts: {grease_inspection: warning, warm_grease: none}
          action_has: {grease_inspection: Molywhite RE00}
          warranty: active
      - service: inspection
        expect: {alerts: {grease_inspection: none}}

  - name: Hot air alerts at once, and damp air after half a minute
    model: RA-20EA-160
    axis: *covered
    timeline:
      - send: [{time_s: 20, ambient_c: 25, humidity_percent: 90}, {time_s: 90, humidity_percent: 60}]
        expect: {alerts: {humidity: none, ambient: none}, warranty: active}
      - send: [{time_s: 31, humidity_percent: 86}]
        expect: {alerts: {humidity: critical}, warranty: at_risk}
      - send: [{time_s: 1, ambient_c: 41}]
        expect: {alerts: {ambient: critical, grease_inspection: warning}}

  - name: Two damp moments with dry air between them are not half a minute of damp air
    model: RA-20EA-160
    axis: *covered
    timeline:
      - send:
          - {time_s: 1, humidity_percent: 90}
          - {time_s: 40, humidity_percent: 50}
          - {time_s: 1, humidity_percent: 90}
          - {time_s: 5, humidity_percent: 50}
        expect: {alerts: {humidity: none}, warranty: active}

  - name: The grease warns from 19,000 hours
    model: RA-20EA-160
    axis: {hours_run: 18999, max_gap_s: 60}
    timeline:
      - {send: [{time_s: 3540}], every_s: 60, expect: {checks: {grease: PASS}}}
      - {send: [{time_s: 60}], expect: {checks: {grease: WARN}, alerts: {grease: warning}}}

  - name: The grease is due at 20,000 hours, and a regreasing starts it anew
    model: RA-20EA-160
    axis: {hours_run: 19999, max_gap_s: 60}
    timeline:
      - {send: [{time_s: 3540}], every_s: 60, expect: {checks: {grease: WARN}}}
      - send: [{time_s: 60}]
        expect: {checks: {grease: FAIL}, alerts: {grease: critical}, action_has: {grease: Molywhite RE00}}
      - service: regreasing
        expect: {alerts: {grease: none}, ledger: {grease_age_h: 0, hours_run: 20000}}
      - {send: [{time_s: 1800}], every_s: 60, expect: {ledger: {grease_age_h: 0.5}}}

  # The warranty

  - name: The warranty ends a year after delivery, without any telemetry
    model: RA-20EA-160
    axis: {shipped: 2025-11-01, delivered: 2025-12-01, commissioned: 2026-01-01}
    timeline:
      - wait_until: 2026-10-31
        expect: {warranty: active, warranty_ends_on: 2026-12-01, alerts: {warranty_ending: none}}
      - wait_until: 2026-11-01
        expect: {warranty: ending_soon, alerts: {warranty_ending: warning}}
      - wait_until: 2026-12-01
        expect: {warranty: ended, alerts: {warranty_ending: none, warranty_ended: info}}

  - name: The warranty ends at 2,000 hours, and a later overload cannot put it at risk
    model: RA-20EA-160
    axis: {<<: *covered, hours_run: 1999, max_gap_s: 60}
    timeline:
      - {send: [{time_s: 3540}], every_s: 60, expect: {warranty: ending_soon}}
      - {send: [{time_s: 60}], expect: {warranty: ended}}
      - send: [{time_s: 1, speed_rpm: 15, torque_nm: 900}]
        expect: {alerts: {momentary_torque: critical, warranty_at_risk: none}, warranty: ended}

  - name: An overload just before the hours run out still puts the warranty at risk
    model: RA-20EA-160
    axis: {<<: *covered, hours_run: 1999.9}
    timeline:
      - send: [{time_s: 1, speed_rpm: 15, torque_nm: 900}, {time_s: 600}]
        expect: {alerts: {warranty_at_risk: critical}, warranty: ended}

  - name: An overload after the hours run out does not, though one frame holds both
    model: RA-20EA-160
    axis: {<<: *covered, hours_run: 1999.9}
    timeline:
      - send: [{time_s: 600}, {time_s: 1, speed_rpm: 15, torque_nm: 900}]
        expect: {alerts: {warranty_at_risk: none}, warranty: ended}

  # 49 Nm/arcmin on 10 kg·m²: √(49 × 3,438 / 10) / 2π = 20.66 Hz.
  - name: A resonance above the lowest acceptable
    model: RA-20EA-160
    duty: &resonant
      segments: [{time_s: 1, speed_rpm: 10, torque_nm: 10}]
      load_inertia_kgm2: 10
      min_resonance_hz: 20
    expect: {checks: {resonance: PASS}, limits: {resonance: 20.66}}

  - name: A resonance below it
    model: RA-20EA-160
    duty: {<<: *resonant, min_resonance_hz: 21}
    expect: {checks: {resonance: FAIL}}

  - name: An EA cannot serve with its case fixed
    model: RA-20EA-160
    duty: {segments: *rated, fixed_member: case}
    expect: {verdict: FAIL, checks: {fixed_member: FAIL}, message_has: {fixed_member: EC}}

  - name: It is made for a fixed flange
    model: RA-20EA-160
    duty: {segments: *rated, fixed_member: flange}
    expect: {verdict: PASS, checks: {fixed_member: PASS}}
