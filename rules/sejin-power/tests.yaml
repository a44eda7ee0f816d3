# Unless a test names another frame, the limits are the PQ050M's: rated 378 Nm at 30 rpm, 495 Nm
# mean, 849 Nm accelerating, 1,890 Nm momentary, 72 rpm. Its standard bearing takes 555 Nm/arcmin,
# 728 and 1,665 Nm of moment and 2,700 N of thrust, and lies 48.5 mm behind the flange. Its 19 mm
# clamp takes 3,440 rpm and 13.3 Nm.
format_version: 1

shared:
  - &pause {time_s: 3, speed_rpm: 0, torque_nm: 0}
  - &rated [{time_s: 1, speed_rpm: 30, torque_nm: 378}, *pause]
  - &fastest [{time_s: 1, speed_rpm: 72, torque_nm: 100}, *pause]
  - &at_50_rpm [{time_s: 1, speed_rpm: 50, torque_nm: 100}, *pause]
  - &covered {commissioned: 2025-12-01}

tests:
  # The catalog's examples

  - name: The selection example, without rounding
    model: PQ050MS-81
    duty: &example
      segments: &example_cycle
        - {time_s: 0.2, speed_rpm: 20, torque_nm: 387}
        - {time_s: 0.15, speed_rpm: 40, torque_nm: 105}
        - {time_s: 0.15, speed_rpm: 20, torque_nm: 255}
        - {time_s: 0.1, speed_rpm: 0, torque_nm: 0}
        - {time_s: 0.1, speed_rpm: 16, torque_nm: 294}
        - {time_s: 0.15, speed_rpm: 32, torque_nm: 87}
        - {time_s: 0.1, speed_rpm: 16, torque_nm: 107}
        - {time_s: 0.3, speed_rpm: 0, torque_nm: 0}
      required_life: {moving_hours: 7200}
      external_load: {radial_n: 1200, radial_arm_mm: 200, axial_n: 1000, axial_arm_mm: 50}
      load_inertia_kgm2: 7
      motor: {shaft_mm: 19}
    expect:
      verdict: CONDITIONAL
      order_code: PQ050MS-81-S-C2-19X19
      checks: {life: PASS, continuous_torque: WARN, continuous_speed: PASS, input_speed: PASS, moment: PASS}
      limits: {input_speed: 3440, accel_torque: 849, continuous_torque: 264.6, moment: 728}
      quantities:
        duty_percent: 68
        mean_speed_rpm: 24.71
        mean_torque_nm: 259.19
        life_moving_h: 7805
        peak_input_speed_rpm: 3240
        tilt_arcmin: 0.627
        moment_nm: 348.2
        resonance_hz: 36.6
        resonance_input_rpm: 2199

  - name: The example's second resonance  # √(127 / 0.000291 / 7) / 2π, and 30 × 78 / 60 times that
    model: PQ050HS-79
    duty: *example
    expect: {quantities: {resonance_hz: 39.74, resonance_input_rpm: 1550}}

  - name: The quick selection example, a 2.4 Nm motor at 3,000 rpm through 70
    model: PQ030MS-72.4
    duty:
      quick_selection: {motor_torque_nm: 2.4, motor_speed_rpm: 3000, ratio: 70, duty_percent: 40}
      required_life: {moving_hours: 6000}
    expect: {checks: {life: PASS, nominal_ratio: PASS}, quantities: {desired_torque_nm: 187}}

  - name: Aluminium has 80 % of the momentary torque and of both rigidities
    model: PQ050MS-81-A
    duty: {<<: *example, emergency_stop: {torque_nm: 1513, speed_rpm: 30, time_s: 0.05}}
    expect:
      checks: {momentary_torque: FAIL}
      limits: {momentary_torque: 1512}
      quantities: {tilt_arcmin: 0.7842, resonance_hz: 32.78, allowed_shocks: 773.3}

  # Life

  - name: The rated load lasts the rated life
    model: PQ050MS-81
    duty: {segments: *rated, required_life: {moving_hours: 6000}}
    expect: {verdict: PASS, checks: {life: PASS, continuous_torque: SKIPPED}}

  - name: The rated load lasts no longer
    model: PQ050MS-81
    duty: {segments: *rated, required_life: {moving_hours: 6001}}
    expect: {verdict: FAIL, checks: {life: FAIL}}

  - {name: Life at 95 %, model: PQ050MS-81, duty: {segments: *rated, reliability_percent: 95}, expect: {quantities: {life_moving_h: 3720}}}
  - {name: Life at 96 %, model: PQ050MS-81, duty: {segments: *rated, reliability_percent: 96}, expect: {quantities: {life_moving_h: 3180}}}
  - {name: Life at 97 %, model: PQ050MS-81, duty: {segments: *rated, reliability_percent: 97}, expect: {quantities: {life_moving_h: 2640}}}
  - {name: Life at 98 %, model: PQ050MS-81, duty: {segments: *rated, reliability_percent: 98}, expect: {quantities: {life_moving_h: 1980}}}
  - {name: Life at 99 %, model: PQ050MS-81, duty: {segments: *rated, reliability_percent: 99}, expect: {quantities: {life_moving_h: 1260}}}

  - name: A reliability between two rows takes the higher row's factor
    model: PQ050MS-81
    duty: {segments: *rated, reliability_percent: 91}
    expect: {quantities: {life_moving_h: 3720}}

  # Duty mode

  - name: Just under 60 % duty is intermittent
    model: PQ050MS-81
    duty:
      segments: [{time_s: 5.99, speed_rpm: 30, torque_nm: 378}, {time_s: 4.01, speed_rpm: 0, torque_nm: 0}]
    expect: {checks: {continuous_torque: SKIPPED}, quantities: {life_moving_h: 6000}}

  - name: 60 % duty is continuous  # 6,000 × 0.7^(10/3)
    model: PQ050MS-81
    duty:
      segments: [{time_s: 6, speed_rpm: 30, torque_nm: 378}, {time_s: 4, speed_rpm: 0, torque_nm: 0}]
    expect: {checks: {continuous_torque: FAIL}, quantities: {life_moving_h: 1827.3}}

  - name: A run of just under 20 minutes is intermittent
    model: PQ050MS-81
    duty:
      segments: [{time_s: 1199, speed_rpm: 30, torque_nm: 378}, {time_s: 3600, speed_rpm: 0, torque_nm: 0}]
    expect: {checks: {continuous_torque: SKIPPED}}

  - name: A run of 20 minutes is continuous at any duty
    model: PQ050MS-81
    duty:
      segments: [{time_s: 1200, speed_rpm: 30, torque_nm: 378}, {time_s: 3600, speed_rpm: 0, torque_nm: 0}]
    expect: {checks: {continuous_torque: FAIL}}

  - name: Continuous duty at 60 % of the torque and speed
    model: PQ050MS-53
    duty: {segments: [{time_s: 1, speed_rpm: 43.2, torque_nm: 226.8}]}
    expect: {verdict: PASS, checks: {continuous_torque: PASS, continuous_speed: PASS}}

  - name: Continuous duty just above 60 %
    model: PQ050MS-53
    duty: {segments: [{time_s: 1, speed_rpm: 43.3, torque_nm: 227}]}
    expect: {checks: {continuous_torque: WARN, continuous_speed: WARN}, message_has: {continuous_torque: 80 °C}}

  - name: Continuous duty at 70 %
    model: PQ050MS-53
    duty: {segments: [{time_s: 1, speed_rpm: 50.4, torque_nm: 264.6}]}
    expect: {verdict: CONDITIONAL, checks: {continuous_torque: WARN, continuous_speed: WARN}}

  - name: Continuous duty just above 70 %
    model: PQ050MS-53
    duty: {segments: [{time_s: 1, speed_rpm: 50.5, torque_nm: 265}]}
    expect: {checks: {continuous_torque: FAIL, continuous_speed: FAIL}}

  # Torque and speed

  - name: Torques at their limits
    model: PQ050MS-81
    duty:
      segments: [{time_s: 1, speed_rpm: 1, torque_nm: 495}, {time_s: 3, speed_rpm: 0, torque_nm: -849}]
      # 775 / (40 × 30 / 60 × 0.05) = 775 stops
      emergency_stop: {torque_nm: 1890, speed_rpm: 30, time_s: 0.05, count: 775, moment_nm: 1665}
    expect:
      checks:
        average_torque: PASS
        accel_torque: PASS
        momentary_torque: PASS
        shock_count: PASS
        momentary_moment: PASS

  - name: Torques beyond their limits, however slow the axis
    model: PQ050MS-81
    duty:
      segments: [{time_s: 1, speed_rpm: 1, torque_nm: 496}, {time_s: 3, speed_rpm: 0, torque_nm: -850}]
      emergency_stop: {torque_nm: 1891, moment_nm: 1666}
    expect:
      checks: {average_torque: FAIL, accel_torque: FAIL, momentary_torque: FAIL, momentary_moment: FAIL}

  - name: One emergency stop too many
    model: PQ050MS-81
    duty: {segments: *rated, emergency_stop: {torque_nm: 1890, speed_rpm: 30, time_s: 0.05, count: 776}}
    expect: {checks: {shock_count: FAIL}}

  - name: Output speed at its limit
    model: PQ050MS-47.25
    duty: {segments: *fastest}
    expect: {checks: {max_speed: PASS}}

  - name: A segment's peak speed beyond the limit
    model: PQ050MS-47.25
    duty: {segments: [{time_s: 1, speed_rpm: 36, peak_speed_rpm: 72.1, torque_nm: 100}, *pause]}
    expect: {checks: {max_speed: FAIL, input_speed: PASS}}

  - name: Input speed just within the seal's limit
    model: PQ050MS-81
    duty: {segments: [{time_s: 1, speed_rpm: 42.4, torque_nm: 100}, *pause]}
    expect: {checks: {input_speed: PASS}}

  - name: Input speed just beyond it
    model: PQ050MS-81
    duty: {segments: [{time_s: 1, speed_rpm: 42.5, torque_nm: 100}, *pause]}
    expect: {checks: {input_speed: FAIL}}

  - name: A larger shaft takes a larger bore, whose seal is slower
    model: PQ050MS-81
    duty: {segments: [{time_s: 1, speed_rpm: 40, torque_nm: 100}, *pause], motor: {shaft_mm: 24}}
    expect: {verdict: FAIL}

  - name: A lost input speed is unknown
    model: PQ090MS-85-S-C2-28
    duty: {segments: *rated}
    expect: {verdict: CONDITIONAL, checks: {input_speed: UNKNOWN}}

  - name: A bore whose speed is lost does not rescue a model that is too fast for the others
    model: PQ090MS-85
    duty: {segments: *at_50_rpm}
    expect: {verdict: FAIL, checks: {input_speed: FAIL}}

  # The output bearing

  - name: A moment that tilts the output by one minute
    model: PQ050MS-81
    duty: {segments: *rated, external_load: {radial_n: 1000, radial_arm_mm: 506.5}}
    expect: {verdict: PASS, checks: {moment_rigidity: PASS}, quantities: {tilt_arcmin: 1}}

  - name: A moment that tilts it further
    model: PQ050MS-81
    duty: {segments: *rated, external_load: {radial_n: 1000, radial_arm_mm: 507}}
    expect: {checks: {moment_rigidity: WARN}}

  - name: Moment at its limit
    model: PQ050MS-81
    duty: {segments: *rated, external_load: {radial_n: 1000, radial_arm_mm: 679.5}}
    expect: {checks: {moment: PASS, moment_thrust: PASS}}

  - name: Moment beyond its limit
    model: PQ050MS-81
    duty: {segments: *rated, external_load: {radial_n: 1000, radial_arm_mm: 680}}
    expect: {checks: {moment: FAIL}}

  - name: The enhanced bearing takes it  # 680 + 148.9 / 2 − 25.9
    model: PQ050ME-81
    duty: {segments: *rated, external_load: {radial_n: 1000, radial_arm_mm: 680}}
    expect: {verdict: PASS, limits: {moment: 1530}, quantities: {moment_nm: 728.55}}

  # At 30 rpm the envelope falls from 728 Nm at 305 N to 659 Nm at 2,700 N.
  - name: On the envelope, half way along its slope
    model: PQ050MS-81
    duty: {segments: *rated, external_load: {radial_n: 1000, radial_arm_mm: 645, axial_n: 1502.5}}
    expect: {checks: {moment_thrust: PASS}, limits: {moment_thrust: 693.5}}

  - name: Outside the envelope, though inside both ratings
    model: PQ050MS-81
    duty: {segments: *rated, external_load: {radial_n: 1000, radial_arm_mm: 646, axial_n: 1502.5}}
    expect: {checks: {moment_thrust: FAIL, moment: PASS, axial_load: PASS}}

  - name: At the top speed the envelope shrinks to 289 Nm at 1,269 N
    model: PQ050MS-47.25
    duty: {segments: *fastest, external_load: {radial_n: 1000, radial_arm_mm: 241, axial_n: 1270}}
    expect: {checks: {moment_thrust: FAIL, axial_load: FAIL}, limits: {moment_thrust: 289, axial_load: 1269}}

  - name: Between the two speeds the faster envelope passes
    model: PQ050MS-53
    duty: {segments: *at_50_rpm, external_load: {radial_n: 1000, radial_arm_mm: 270.5}}
    expect: {checks: {moment_thrust: PASS}}

  # 50 rpm is ln(50 / 30) / ln(72 / 30) = 0.5835 of the way: 728 × (319 / 728)^0.5835
  - name: Between the two speeds more than the faster envelope warns
    model: PQ050MS-53
    duty: {segments: *at_50_rpm, external_load: {radial_n: 1000, radial_arm_mm: 271}}
    expect: {checks: {moment_thrust: WARN}, limits: {moment_thrust: 449.8}}

  - name: Thrust and radial load at their limits
    model: PQ050MS-81
    duty: {segments: *rated, external_load: {radial_n: 11445, axial_n: 2700}}
    expect: {checks: {axial_load: PASS, radial_load: PASS}}

  - name: Thrust and radial load beyond their limits
    model: PQ050MS-81
    duty: {segments: *rated, external_load: {radial_n: 11446, axial_n: -2701}}
    expect: {checks: {axial_load: FAIL, radial_load: WARN}}

  - name: The PQ800S's misprinted envelope does not rise with thrust
    model: PQ800SS-199
    duty: {segments: [{time_s: 1, speed_rpm: 6, torque_nm: 100}, *pause], external_load: {axial_n: 23514}}
    expect: {limits: {moment_thrust: 10726}}

  # Resonance

  - name: Resonance above the frequency asked for
    model: PQ050MS-81
    duty: {segments: *rated, load_inertia_kgm2: 7, min_resonance_hz: 36.6}
    expect: {checks: {resonance: PASS}}

  - name: Resonance below the frequency asked for
    model: PQ050MS-81
    duty: {segments: *rated, load_inertia_kgm2: 7, min_resonance_hz: 36.7}
    expect: {checks: {resonance: FAIL}}

  - name: With no frequency asked for, 6.01 Hz passes
    model: PQ050MS-81
    duty: {segments: *rated, load_inertia_kgm2: 260}
    expect: {checks: {resonance: PASS}}

  - name: With no frequency asked for, 5.99 Hz warns
    model: PQ050MS-81
    duty: {segments: *rated, load_inertia_kgm2: 262}
    expect: {checks: {resonance: WARN}}

  # The motor and the input

  - name: The clamp at its limits  # 13.3 × 47.25 × 0.88 × 0.95 = 525.4 Nm at the output
    model: PQ050MS-47.25-S-C2-19
    duty:
      segments: [{time_s: 1, speed_rpm: 10, torque_nm: 525}, *pause]
      motor: {shaft_mm: 19, rated_torque_nm: 4.28, max_torque_nm: 13.3}
    expect:
      checks: {input_torque: PASS, motor_shaft: PASS, motor_clamp: PASS, motor_torque_limit: PASS}

  - name: The clamp beyond its limits
    model: PQ050MS-47.25-S-C2-19
    duty:
      segments: [{time_s: 1, speed_rpm: 10, torque_nm: 526}, *pause]
      motor: {shaft_mm: 19.1, rated_torque_nm: 4.29, max_torque_nm: 13.4}
    expect:
      checks: {input_torque: FAIL, motor_shaft: FAIL, motor_clamp: WARN, motor_torque_limit: WARN}

  - name: At a high ratio the motor is held to 90 % of the momentary torque  # 0.9 × 1,890 / 181.8
    model: PQ050MS-181.8-S-C2-19
    duty: {segments: [{time_s: 1, speed_rpm: 10, torque_nm: 100}, *pause], motor: {max_torque_nm: 9.4}}
    expect: {checks: {motor_torque_limit: WARN}, message_has: {motor_torque_limit: 9.356 Nm}}

  - name: A shaft input has no clamp
    model: PQ050MS-81-S-S2
    duty: {segments: *rated, motor: {shaft_mm: 42, rated_torque_nm: 5}}
    expect: {checks: {input_torque: SKIPPED, motor_shaft: SKIPPED, motor_clamp: SKIPPED, input_belt: SKIPPED}}

  - name: The weakest motor that starts the reducer  # 2 × 0.7 × 1.2
    model: PQ050MS-81
    duty: {segments: *rated, motor: {rated_torque_nm: 1.68}}
    expect: {checks: {starting_torque: PASS}}

  - name: A motor too weak to start it
    model: PQ050MS-81
    duty: {segments: *rated, motor: {rated_torque_nm: 1.67}}
    expect: {checks: {starting_torque: FAIL}}

  - name: The strongest motor for this speed  # 378 / (81 × 0.8) = 5.833
    model: PQ050MS-81
    duty: {segments: *rated, motor: {rated_torque_nm: 5.83}}
    expect: {checks: {motor_rating: PASS}}

  - name: A motor too strong for this speed
    model: PQ050MS-81
    duty: {segments: *rated, motor: {rated_torque_nm: 5.84}}
    expect: {checks: {motor_rating: WARN}}

  - name: A hollow input is driven through a belt of 2 or more  # 2 × 22 × 30 rpm
    model: PH040MS-22-S-B1
    duty: {segments: *rated, motor: {max_speed_rpm: 1320, max_torque_nm: 30, rated_torque_nm: 2.94}}
    expect:
      checks: {input_belt: PASS, starting_torque: PASS}
      limits: {input_speed: 2240, input_torque: 201, motor_torque_limit: 31.7}  # 0.9 × 1,550 / 44

  - name: A motor too slow for the belt, and too weak for a hollow input's seals  # 2 × 1.05 × 1.4
    model: PH040MS-22-S-B1
    duty: {segments: *rated, motor: {max_speed_rpm: 1319, rated_torque_nm: 2.93}}
    expect: {checks: {input_belt: FAIL, starting_torque: FAIL}}

  # The surroundings

  - name: Temperatures at their limits
    model: PQ050MS-81
    duty: {segments: *rated, ambient_c: 50, surface_temperature_c: 80}
    expect: {verdict: PASS, checks: {ambient: PASS, surface_temperature: PASS}}

  - name: Temperatures beyond their limits
    model: PQ050MS-81
    duty: {segments: *rated, ambient_c: 50.1, surface_temperature_c: 80.1}
    expect: {checks: {ambient: FAIL, surface_temperature: FAIL}, notes: [grease_inspection]}

  - {name: The coldest air allowed, model: PQ050MS-81, duty: {segments: *rated, ambient_c: -10}, expect: {checks: {ambient: PASS}}}
  - {name: Air that is too cold, model: PQ050MS-81, duty: {segments: *rated, ambient_c: -30.1}, expect: {checks: {ambient: FAIL}}}

  # A running axis: duty mode and life

  - name: The selection example, running, warns and uses life as sizing says
    model: PQ050MS-81
    axis: *covered
    timeline:
      - send: *example_cycle
        repeat: 960
        expect:
          alerts: {continuous_torque: warning, continuous_speed: none}
          # 816 s of motion in 7,805 h
          ledger: {observed_s: 1200, mean_torque_nm: 259.19, life_used: 2.9041e-5}
          warranty: active

  - name: Each window's life is booked under its own duty mode
    model: PQ050MS-81
    axis: *covered
    timeline:
      - send: *rated
        repeat: 300
        expect: {checks: {continuous_torque: PASS}, ledger: {life_used: 1.3889e-5}}  # 300 s in 6,000 h
      - send: [{time_s: 3, speed_rpm: 30, torque_nm: 378}, {time_s: 2}]
        repeat: 240
        expect:
          checks: {continuous_torque: FAIL}
          alerts: {continuous_torque: critical}
          ledger: {life_used: 1.2334e-4}  # and 720 s in 1,827.3 h
          warranty: at_risk
      - {send: *rated, repeat: 300, expect: {alerts: {continuous_torque: none}}}

  - name: Continuous running too fast
    model: PQ050MS-53
    timeline:
      - {send: [{time_s: 720, speed_rpm: 43.2, torque_nm: 100}], expect: {checks: {continuous_speed: PASS}}}
      - {send: [{time_s: 720, speed_rpm: 50.4, torque_nm: 100}], expect: {alerts: {continuous_speed: warning}}}
      - {send: [{time_s: 3600, speed_rpm: 51, torque_nm: 100}], expect: {alerts: {continuous_speed: critical}}}

  - name: A short burst of work after the axis wakes is not continuous duty
    model: PQ050MS-81
    axis: *covered
    timeline:
      - send: [{time_s: 120, speed_rpm: 30, torque_nm: 378}, {time_s: 1080}]
        expect: {alerts: {continuous_torque: none}, warranty: active, ledger: {life_used: 5.5556e-6}}

  - name: A mean torque above its limit latches
    model: PQ050MS-81
    axis: *covered
    timeline:
      - send: [{time_s: 1, speed_rpm: 5, torque_nm: 495}, *pause]
        repeat: 180
        expect: {checks: {average_torque: PASS}, warranty: active}
      - send: [{time_s: 1, speed_rpm: 5, torque_nm: 500}, *pause]
        repeat: 180
        expect: {checks: {average_torque: FAIL}, warranty: at_risk}
      - {send: *rated, repeat: 400, expect: {checks: {average_torque: PASS}, alerts: {average_torque: critical}}}
      - {acknowledge: [average_torque], expect: {alerts: {average_torque: none}}}

  - name: Overspeed of the input, and then of the output
    model: PQ050MS-53
    axis: *covered
    timeline:
      - send: [{time_s: 1, speed_rpm: 64.9, torque_nm: 10}]
        expect: {checks: {input_speed: PASS}, warranty: active}
      - send: [{time_s: 1, speed_rpm: -65, torque_nm: 10}]
        expect: {alerts: {input_speed: critical, max_speed: none}, warranty: at_risk}
      - {send: [{time_s: 1, speed_rpm: 72.1, torque_nm: 10}], expect: {alerts: {max_speed: critical}}}

  # Shocks and forces

  - name: Shocks spend the budget, and one above the momentary limit risks the warranty
    model: PQ050MS-81
    axis: *covered
    timeline:
      - send: [{time_s: 0.05, speed_rpm: 30, torque_nm: 849}, *pause]
        expect: {checks: {shock: PASS}, ledger: {shock_count: 0}}
      - send: [{time_s: 0.05, speed_rpm: 30, torque_nm: -1890}]
        every_s: 0.01
        expect: {checks: {shock: WARN, momentary_torque: PASS}}
      - send: [*pause]
        expect:
          alerts: {shock: warning}
          ledger: {shock_count: 1, shock_budget_used: 1.2903e-3}  # 1 / 775
          warranty: active
      - send: [{time_s: 0.05, speed_rpm: 30, torque_nm: 1891}, *pause]
        expect: {alerts: {momentary_torque: critical, warranty_at_risk: critical}, warranty: at_risk}

  - name: Measured thrust and moment
    model: PQ050MS-81
    axis: {<<: *covered, external_load: {radial_arm_mm: 679.5}}
    timeline:
      - send: [{time_s: 2, radial_n: 1000, axial_n: 0}, {time_s: 2, radial_n: 0, axial_n: 2700}]
        expect: {checks: {peak_thrust: PASS, moment: PASS}, warranty: active}
      - send: [{time_s: 2, radial_n: 1001, axial_n: 0}, {time_s: 2, radial_n: 0, axial_n: -2701}]
        expect: {checks: {peak_thrust: FAIL, moment: FAIL}, warranty: at_risk}

  # Heat and grease

  - name: A surface above 80 °C alerts and calls for an inspection of the grease
    model: PQ050MS-81
    axis: *covered
    timeline:
      - send: [{time_s: 10, surface_temperature_c: 80}]
        expect: {alerts: {surface_temperature: none, grease_inspection: none}, warranty: active}
      - send: [{time_s: 10, surface_temperature_c: 81}]
        expect:
          alerts: {surface_temperature: critical, grease_inspection: warning}
          action_has: {grease_inspection: 155 cc}
          warranty: at_risk
      - send: [{time_s: 120, surface_temperature_c: 70}]
        expect: {alerts: {surface_temperature: none, grease_inspection: warning}}
      - {service: inspection, expect: {alerts: {grease_inspection: none}}}

  - name: Hot air ages the grease, and cold air does not
    model: PQ050MS-81
    timeline:
      - {send: [{time_s: 10, ambient_c: -31}], expect: {alerts: {ambient: critical, grease_inspection: none}}}
      - {send: [{time_s: 10, ambient_c: 50}], expect: {checks: {hot_ambient: PASS}}}
      - {send: [{time_s: 10, ambient_c: 51}], expect: {checks: {hot_ambient: WARN}, alerts: {grease_inspection: warning}}}

  - name: The grease warns from 19,000 hours
    model: PQ050MS-81
    axis: {hours_run: 30000, grease_hours_run: 18999, max_gap_s: 60}
    timeline:
      - {send: [{time_s: 3540}], every_s: 60, expect: {checks: {grease: PASS}}}
      - {send: [{time_s: 60}], expect: {checks: {grease: WARN}, action_has: {grease: 175 cc}}}

  - name: The grease is due at 20,000 hours, and a right-angle input takes 1.8 times as much
    model: PQ050MS-75-S-EP
    axis: {hours_run: 19999, max_gap_s: 60}
    timeline:
      - send: [{time_s: 3600}]
        every_s: 60
        expect: {checks: {grease: FAIL}, action_has: {grease: 279 cc}}
      - {service: regreasing, expect: {alerts: {grease: none}, ledger: {grease_age_h: 0}}}

  # The warranty

  - name: The warranty ends a year into service, and the Korean text's earlier date is noted
    model: PQ050MS-81
    axis: {shipped: 2025-10-01, delivered: 2025-11-01, commissioned: 2025-12-01}
    timeline:
      - expect: {warranty: active, warranty_ends_on: 2026-12-01, warranty_note_has: 2026-11-01}
      - {wait_until: 2026-11-30, expect: {warranty: ending_soon, alerts: {warranty_ending: warning}}}
      - {wait_until: 2026-12-01, expect: {warranty: ended, alerts: {warranty_ended: info}}}

  - name: A reducer that sat in a store is covered for 16 months from shipping
    model: PQ050MS-81
    axis: {shipped: 2024-10-31, commissioned: 2025-12-01}
    timeline:
      - expect: {warranty: active, warranty_ends_on: 2026-02-28}
      - {wait_until: 2026-02-28, expect: {warranty: ended}}

  - name: The warranty ends at 2,000 hours, which an axis may count in motion
    model: PQ050MS-81
    axis: {<<: *covered, hours_run: 1999.9, count_hours: moving}
    timeline:
      - {send: *rated, repeat: 350, expect: {warranty: ending_soon}}
      - {send: *rated, repeat: 20, expect: {warranty: ended}}

  # Cold, steady moments, belts and a turning case

  - name: A cold store needs the LT grease
    model: PQ030MS-121
    duty: {segments: &easy [{time_s: 2, speed_rpm: 15, torque_nm: 100}, {time_s: 8, speed_rpm: 0, torque_nm: 0}], ambient_c: -15}
    expect: {verdict: CONDITIONAL, checks: {ambient: PASS, cold_grease: WARN}, message_has: {cold_grease: LT grease}}

  - name: With it, the cold store passes
    model: PQ030MS-121
    duty: {segments: *easy, ambient_c: -30, figures: [{model: PQ030M, name: low_temperature_grease, value: 1}]}
    expect: {verdict: PASS}

  - name: The standard grease serves down to -10 °C
    model: PQ030MS-121
    timeline:
      - {send: [{time_s: 10, ambient_c: -10}], expect: {checks: {cold_grease: PASS}}}
      - {send: [{time_s: 10, ambient_c: -11}], expect: {alerts: {cold_grease: warning, ambient: none}}}

  - name: A moment that never falls to the tilting rigidity fails  # 620 Nm
    model: PH016SE-192
    duty: {segments: *easy, external_load: &overhung {axial_n: 1000, axial_arm_mm: 700}}
    expect:
      checks: {steady_moment: FAIL, moment: PASS}
      message_has: {steady_moment: or take the next size, moment_rigidity: or take the next size}

  - name: In part of the cycle it only warns
    model: PH016SE-192
    duty:
      segments: [{time_s: 2, speed_rpm: 5, torque_nm: 100, external_load: *overhung}, {time_s: 8, speed_rpm: 0, torque_nm: 0}]
    expect: {checks: {steady_moment: PASS, moment_rigidity: WARN}}

  - name: The standard bearing is told of the enhanced one
    model: PH016SS-192
    duty: {segments: *easy, external_load: *overhung}
    expect: {message_has: {moment: take the enhanced bearing (E)}}

  - name: A hollow input with a motor and no belt warns
    model: PH014HS-32.5-S-B1
    duty: {segments: *easy, motor: {max_torque_nm: 5}}
    expect: {checks: {input_belt_ratio: WARN}, notes: [order_code]}

  - name: Its belt must reduce by 2
    model: PH014HS-32.5-S-B1
    duty: {segments: *easy, belt: {ratio: 1.9}}
    expect: {checks: {input_belt_ratio: FAIL}}

  - name: As this one does
    model: PH014HS-32.5-S-B1
    duty: {segments: *easy, belt: {ratio: 2}}
    expect: {checks: {input_belt_ratio: PASS}}

  - name: A turning case lowers the ratio by one, and needs an optional input style
    model: PQ030MS-121
    duty: {segments: *easy, fixed_member: flange}
    expect:
      checks: {case_output: PASS, turning_member: WARN}
      message_has: {turning_member: FC2}
      quantities: {peak_input_speed_rpm: 1800}
