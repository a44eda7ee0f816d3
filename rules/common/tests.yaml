# The common rules need a reducer to act on. Most use the RA-20EA-160: ratio 160, 75 % efficient,
# rated 167 Nm at 15 rpm for 6,000 h, 833 Nm momentary. bearing_life_used is tested with a pack
# that gives a bearing life.
format_version: 1

shared:
  # At the motor: 2,400 rpm, a peak of 120 / 160 / 0.75 = 1 Nm, and 0.5 Nm RMS.
  - &move [{time_s: 1, speed_rpm: 15, torque_nm: 120}, {time_s: 3, speed_rpm: 0, torque_nm: 0}]
  # With 25.6 kg·m² of load, the motor sees 25.6 / 160² + 0.0001 = 0.0011 kg·m².
  - &input_inertia [{model: RA-20EA, name: input_inertia_kgcm2, value: 1}]
  - &rated_hour {send: [{time_s: 3600, speed_rpm: 15, torque_nm: 167}], every_s: 5}
  # 775 / (40 × 15 / 60 × 1) = 77.5 of these are allowed.
  - &hard_stop [{time_s: 1, speed_rpm: 15, torque_nm: 833}, {time_s: 1}]

tests:
  - name: A motor at its limits
    model: RA-20EA-160
    duty:
      segments: *move
      load_inertia_kgm2: 25.6
      figures: *input_inertia
      motor:
        max_speed_rpm: 2400
        inertia_kgm2: 0.0001
        max_inertia_ratio: 11
    expect:
      checks: {motor_speed: PASS, inertia_ratio: PASS}

  - name: A motor beyond its limits
    model: RA-20EA-160
    duty:
      segments: *move
      load_inertia_kgm2: 25.6
      figures: *input_inertia
      motor:
        max_speed_rpm: 2399
        max_torque_nm: 0.99
        rated_torque_nm: 0.49
        inertia_kgm2: 0.0001
        max_inertia_ratio: 10.9
    expect:
      checks: {motor_speed: FAIL, motor_peak_torque: FAIL, motor_rms_torque: FAIL, inertia_ratio: FAIL}

  - name: Without a motor, its checks are skipped
    model: RA-20EA-160
    duty: {segments: *move}
    expect:
      verdict: PASS
      checks: {motor_speed: SKIPPED, motor_peak_torque: SKIPPED, inertia_ratio: SKIPPED}

  - name: An efficiency factor raises the motor's torque
    model: RA-20EA-160
    duty: {segments: *move, figures: [{model: RA-20EA, name: efficiency_factor, value: 0.8}]}
    expect: {quantities: {peak_input_torque_nm: 1.25, rms_input_torque_nm: 0.625}}

  - name: The inertia ratio is unknown without the reducer's own inertia  # the load alone gives 10
    model: RA-20EA-160
    duty: {segments: *move, load_inertia_kgm2: 25.6, motor: {inertia_kgm2: 0.0001, max_inertia_ratio: 11}}
    expect: {checks: {inertia_ratio: UNKNOWN}}

  - name: A load that alone exceeds the inertia ratio fails without it
    model: RA-20EA-160
    duty: {segments: *move, load_inertia_kgm2: 25.6, motor: {inertia_kgm2: 0.0001, max_inertia_ratio: 9.9}}
    expect: {checks: {inertia_ratio: FAIL}}

  - name: A motor that the listed parts fit
    model: RA-40EA-120
    duty:
      segments: *move
      motor: {shaft_mm: 19, shaft_style: keyed, pilot_mm: 130, bolt_circle_mm: 165, bolt: M10}
    expect: {checks: {motor_parts: PASS}, order_code: RA-40EA-120-XB3-3AH}

  - name: A motor that no listed flange fits
    model: RA-40EA-120
    duty: {segments: *move, motor: {shaft_mm: 16, shaft_style: tapered, pilot_mm: 50}}
    expect: {checks: {motor_parts: WARN}}

  - name: A ratio 14 % from the quick selection's
    model: RA-20EA-160
    duty: {quick_selection: {motor_torque_nm: 0.5, motor_speed_rpm: 2000, ratio: 140}}
    expect: {checks: {nominal_ratio: PASS}}

  - name: A ratio 16 % from it
    model: RA-20EA-160
    duty: {quick_selection: {motor_torque_nm: 0.5, motor_speed_rpm: 2000, ratio: 138}}
    expect: {checks: {nominal_ratio: FAIL}}

  - name: A type whose case turns keeps its ratio
    model: RA-20EA-160
    duty: {segments: *move, fixed_member: flange}
    expect: {verdict: PASS, checks: {case_output: PASS}, quantities: {peak_input_speed_rpm: 2400}}

  - name: Turning the case is unknown where no ratio is published, and a slow motor still fails
    model: RA-20EC-161
    duty: {segments: *move, fixed_member: flange, motor: {max_speed_rpm: 2000}}
    expect: {checks: {case_output: UNKNOWN, motor_speed: FAIL}}

  - name: A supplied ratio for the turning case sets the motor's speed and torque
    model: RA-20EC-161
    duty:
      segments: *move
      fixed_member: flange
      figures: &case_ratio [{model: RA-20EC, name: case_output_ratio, value: 160}]
    expect: {verdict: PASS, quantities: {peak_input_speed_rpm: 2400, peak_input_torque_nm: 1}}

  - name: It does not serve another ratio of the frame
    model: RA-20EC-141
    duty: {segments: *move, fixed_member: flange, figures: *case_ratio}
    expect: {checks: {case_output: FAIL}}

  - name: With no published efficiency, a motor that might do is unknown  # 120 / 121 Nm without losses
    model: QXB-80E-121
    duty: {segments: *move, motor: {max_torque_nm: 1, rated_torque_nm: 0.5}}
    expect: {checks: {motor_peak_torque: UNKNOWN, motor_rms_torque: UNKNOWN}}

  - name: With no published efficiency, a motor too weak even without losses fails
    model: QXB-80E-121
    duty: {segments: *move, motor: {max_torque_nm: 0.99, rated_torque_nm: 0.49}}
    expect: {checks: {motor_peak_torque: FAIL, motor_rms_torque: FAIL}}

  - name: Tilt at the user's limit  # 186 Nm on 372 Nm/arcmin
    model: RA-20EA-160
    duty: {segments: *move, external_load: {axial_n: 1860, axial_arm_mm: 100}, max_tilt_arcmin: 0.5}
    expect: {checks: {tilt: PASS}}

  - name: Tilt beyond the user's limit
    model: RA-20EA-160
    duty: {segments: *move, external_load: {axial_n: 1870, axial_arm_mm: 100}, max_tilt_arcmin: 0.5}
    expect: {checks: {tilt: FAIL}}

  # Totals

  - name: Life used warns above 80 %  # each rated hour uses 1 / 6,000
    model: RA-20EA-160
    axis: {life_used_before: 0.7998}
    timeline:
      - {<<: *rated_hour, expect: {checks: {life_used: PASS}}}
      - {<<: *rated_hour, expect: {checks: {life_used: WARN}, alerts: {life_used: warning}}}

  - name: Life used alerts again above 100 %, and a replacement starts a new ledger
    model: RA-20EA-160
    axis: {life_used_before: 0.9998}
    timeline:
      - {<<: *rated_hour, acknowledge: [life_used], expect: {checks: {life_used: WARN}}}
      - {<<: *rated_hour, expect: {checks: {life_used: FAIL}, alerts: {life_used: critical}}}
      - {service: replacement, expect: {alerts: {life_used: none}, ledger: {life_used: 0}}}
      - {<<: *rated_hour, wait_s: 60, expect: {ledger: {life_used: 1.6667e-4, hours_run: 1}}}

  - name: The shock budget warns above 80 % and fails above 100 %
    model: RA-20EA-160
    axis: {delivered: 2025-12-01}
    timeline:
      - {send: *hard_stop, repeat: 62, expect: {checks: {shock_budget: PASS}, ledger: {shock_budget_used: 0.8}}}
      - {send: *hard_stop, expect: {checks: {shock_budget: WARN}}}
      - {send: *hard_stop, repeat: 14, expect: {alerts: {shock_budget: warning}, warranty: active}}
      - send: *hard_stop
        expect: {checks: {shock_budget: FAIL}, ledger: {shock_count: 78}, warranty: at_risk}

  - name: Contract terms replace the vendor's
    model: RA-20EA-160
    axis: {delivered: 2025-12-01, hours_run: 2500, warranty: {months: 24}}
    timeline:
      - {wait_until: 2027-06-01, expect: {warranty: active, warranty_ends_on: 2027-12-01}}

  # The signals

  - name: An axis is silent after 15 minutes, until it sends again
    model: RA-20EA-160
    timeline:
      - {wait_s: 86400, expect: {alerts: {silent_axis: none}}}  # it has never sent
      - send: *move
      - {wait_s: 900, expect: {checks: {silent_axis: PASS}}}
      - {wait_s: 1, expect: {checks: {silent_axis: WARN}, alerts: {silent_axis: warning}}}
      - {send: *move, expect: {alerts: {silent_axis: none}, ledger: {observed_s: 8}}}

  - name: Samples further apart than max_gap_s are thin coverage, and use no life
    model: RA-20EA-160
    timeline:
      - send: [{time_s: 720, speed_rpm: 15, torque_nm: 167}]
        every_s: 6
        expect: {checks: {thin_coverage: WARN}, ledger: {observed_s: 0, life_used: 0}}
      - send: [{time_s: 1500, speed_rpm: 15, torque_nm: 167}]
        every_s: 5
        expect: {checks: {thin_coverage: PASS}, alerts: {thin_coverage: none}}

  - name: Half of the time observed is enough, and a third is not
    model: RA-20EA-160
    timeline:
      - send: [{time_s: 5}, {time_s: 5}, {time_s: 10}]
        every_s: 10
        repeat: 45
        expect: {checks: {thin_coverage: PASS}, ledger: {observed_s: 450}}
      - send: [{time_s: 5}, {time_s: 10}]
        every_s: 10
        repeat: 60
        expect: {checks: {thin_coverage: WARN}}

  - name: A night switched off is not thin coverage
    model: RA-20EA-160
    timeline:
      - {send: *move, repeat: 100}
      - {wait_s: 43210, send: *move, repeat: 100, expect: {alerts: {thin_coverage: none}}}

  - name: Signals beyond belief  # five times 833 Nm, 30,000 rpm at the motor, 200 °C
    model: RA-20EA-160
    timeline:
      - send: [{time_s: 1, torque_nm: 4165, speed_rpm: 187.5, surface_temperature_c: 200}]
        expect:
          checks: {implausible_torque: PASS, implausible_speed: PASS, implausible_temperature: PASS}
      - send: [{time_s: 1, torque_nm: -4166, speed_rpm: -188, surface_temperature_c: 201}]
        expect:
          checks: {implausible_torque: WARN, implausible_speed: WARN, implausible_temperature: WARN}
      - send: [{time_s: 601, surface_temperature_c: 25}]
        expect:
          alerts: {implausible_torque: none, implausible_speed: none, implausible_temperature: none}

  - name: A broken temperature sensor reads far too cold
    model: RA-20EA-160
    timeline:
      - {send: [{time_s: 1, surface_temperature_c: -60}], expect: {checks: {implausible_temperature: PASS}}}
      - {send: [{time_s: 1, surface_temperature_c: -61}], expect: {checks: {implausible_temperature: WARN}}}

  - name: A torque that never changes while the speed does is stuck
    model: RA-20EA-160
    timeline:
      - send: [{time_s: 2, speed_rpm: 15, torque_nm: 50}, {time_s: 2, speed_rpm: 14, torque_nm: 50}]
        repeat: 180
        expect: {checks: {stuck_torque: PASS}}
      - send: [{time_s: 2, speed_rpm: 15, torque_nm: 50}, {time_s: 2, speed_rpm: 13.9, torque_nm: 50}]
        repeat: 45
        expect: {checks: {stuck_torque: WARN}}
      - {send: *move, repeat: 180, expect: {alerts: {stuck_torque: none}}}

  - name: Stamps over a day ahead warn, and do not block the samples after them
    model: RA-20EA-160
    timeline:
      - {send: *move, ahead_s: 86400, expect: {checks: {clock_ahead: PASS}}}
      - {wait_s: 10, send: *move, ahead_s: 86401, expect: {checks: {clock_ahead: WARN}}}
      - {wait_s: 10, send: *move, expect: {alerts: {clock_ahead: none}, ledger: {observed_s: 12}}}

  - name: Stamps years ahead are not counted
    model: RA-20EA-160
    timeline:
      - {send: *move, ahead_s: 100000000, expect: {alerts: {clock_ahead: warning}, ledger: {observed_s: 0}}}
      - {send: *move, expect: {alerts: {clock_ahead: none}, ledger: {observed_s: 4}}}

  - name: A record of five minutes with half a minute of motion is enough
    model: RA-20EA-160
    recording: [{send: [{time_s: 3, speed_rpm: 15, torque_nm: 120}, {time_s: 27}], repeat: 10, every_s: 0.1}]
    expect:
      verdict: PASS
      checks: {recorded_time: PASS, recorded_sampling: PASS, recorded_motion: PASS, recorded_shocks: PASS}

  - name: A record with one sample in each move is too coarse
    model: RA-20EA-160
    recording: [{send: [{time_s: 1, speed_rpm: 10, torque_nm: 50}, {time_s: 1}], repeat: 200}]
    expect: {verdict: CONDITIONAL, checks: {recorded_sampling: WARN}}

  - name: A shorter record cannot give a plain pass
    model: RA-20EA-160
    recording: [{send: [{time_s: 2.9, speed_rpm: 15, torque_nm: 120}, {time_s: 27}], repeat: 10}]
    expect: {verdict: CONDITIONAL, checks: {recorded_time: WARN, recorded_motion: WARN}}

  # The acceleration limit is 412 Nm. 775 × (833 / 600)^(10/3) / (40 × 15 / 60 × 0.1) = 2,314
  # such shocks are allowed, and one comes in every 2 h of motion.
  - name: A rare shock is counted against the allowed number
    model: RA-20EA-160
    recording: &one_shock
      - {send: [{time_s: 7199.9, speed_rpm: 15, torque_nm: 100}], every_s: 5}
      - {send: [{time_s: 0.1, speed_rpm: 15, torque_nm: 600}, {time_s: 1}]}
    conditions: {required_life: {moving_hours: 4600}}
    expect:
      verdict: CONDITIONAL
      checks: {recorded_shocks: WARN, accel_torque: PASS, momentary_torque: PASS, shock_count: PASS}
      limits: {shock_count: 2314}

  - name: Over a longer life, the same rate of shocks is too much
    model: RA-20EA-160
    recording: *one_shock
    conditions: {required_life: {moving_hours: 4700}}
    expect: {verdict: FAIL, checks: {shock_count: FAIL}}

  - name: Within a larger frame's acceleration limit it is no shock
    model: RA-40EA-152
    recording: *one_shock
    expect: {verdict: PASS, checks: {recorded_shocks: PASS, shock_count: SKIPPED}}

  # Wear goes with torque^(10/3): 106 % of the torque is 121 % of the wear, and 108 % is 129 %.
  - name: Wear beyond the design's raises one alert, which ends when the load is back
    model: RA-20EA-160
    axis: {design_duty: {segments: *move}}
    timeline:
      - send: [{time_s: 1, speed_rpm: 15, torque_nm: 127.2}, {time_s: 3}]
        repeat: 900
        expect:
          checks: &as_designed
            {design_wear: PASS, design_total_wear: PASS, design_torque: PASS, design_speed: PASS}
          alerts: {above_design: none}
      - send: [{time_s: 1, speed_rpm: 15, torque_nm: 129.6}, {time_s: 3}]
        repeat: 180
        expect:
          checks: {design_wear: WARN, design_total_wear: PASS}
          alerts: {above_design: warning, design_wear: none}
      - {send: *move, repeat: 700, expect: {alerts: {above_design: none}}}

  - name: A long cycle is as designed from any start, until its pause is cut
    model: RA-20EA-160
    axis:
      design_duty:
        segments:
          - {time_s: 5400, speed_rpm: 0, torque_nm: 0}
          - &long_work {time_s: 1800, speed_rpm: 15, torque_nm: 120}
    timeline:
      - {send: [*long_work], every_s: 5, expect: {checks: *as_designed}}
      - {send: [{time_s: 5400}, *long_work], every_s: 5, expect: {checks: *as_designed}}
      - send: [{time_s: 900}, *long_work]
        every_s: 5
        repeat: 2
        expect: {checks: {design_wear: PASS, design_total_wear: WARN}, alerts: {above_design: warning}}

  - name: Peaks more than 15 % above the design's
    model: RA-20EA-160
    axis: {design_duty: {segments: *move}}
    timeline:
      - send: [{time_s: 1, torque_nm: 138}, {time_s: 1, speed_rpm: 17.25, torque_nm: 10}]
        repeat: 200
        expect: {checks: *as_designed}
      - send: [{time_s: 1, torque_nm: 139}, {time_s: 1, speed_rpm: 17.3, torque_nm: 10}]
        repeat: 60
        expect: {checks: {design_torque: WARN, design_speed: WARN}, alerts: {above_design: warning}}

  # What an order code lacks, and what is in doubt about it

  - name: A clamp's code lacks SEJIN's motor code, even for a catalog motor
    model: PQ013MS-55
    duty: {segments: &light [{time_s: 2, speed_rpm: 15, torque_nm: 50}, {time_s: 8, speed_rpm: 0, torque_nm: 0}], motor: {model: R88M-G40030}}
    expect: {order_code_lacks: ["the motor code, which SEJIN assigns"]}

  - name: A whole code lacks nothing
    model: PQ030MS-121-S-C2-19X16-A080XY
    duty: {segments: *light}
    expect: {order_code_lacks: []}

  - name: An optional ratio is noted
    model: PH014HE-84.5
    duty: {segments: *light}
    expect: {note_has: {order_code: ratio is optional}}

  - name: So is the belt of a hollow input
    model: PH014HS-32.5-S-B1
    duty: {segments: *light}
    expect: {note_has: {order_code: ratio of 2 or more}}

  - name: And a code whose key is lost from the catalog's text
    model: SWG-UO-32-100
    duty: {segments: *light}
    expect: {note_has: {order_code: confirm this code}}

  - name: And an input gear whose bore was read from a merged cell
    model: RA-20EA-80-AH2
    duty: {segments: *light}
    expect: {note_has: {order_code: "AH2: "}}

  # A vendor gains nothing by publishing less

  - name: A light frame with no bearing table ranks after a heavy one that carries the moment
    model: QH012MA-124
    duty: {segments: *light, external_load: {radial_n: 4000, radial_arm_mm: 500}}
    expect: {checks: {moment: UNKNOWN}, ranks_after: [QXB-160E]}

  - name: A frame whose peak rating is lost ranks after one that holds the load
    model: QXB-40CS-19
    duty: {segments: [{time_s: 9, speed_rpm: 1, torque_nm: 400}, {time_s: 9, speed_rpm: 0, torque_nm: 1200}]}
    expect: {checks: {accel_torque: UNKNOWN}, ranks_after: [QXB-80E, RA-160EA]}

  - name: A thrust that cannot be judged ranks after one that was
    model: RA-20EA-160
    duty: {segments: *light, external_load: {axial_n: 10000}}
    expect: {checks: {axial_load: UNKNOWN}, ranks_after: [CSG-65]}

  # What a duty leaves unsaid

  - name: With no life stated, one under the rated life warns  # 6,000 h × (15 / 40) × (167 / 400)^(10/3)
    model: QXB-20E-57
    duty: {segments: [{time_s: 2, speed_rpm: 40, torque_nm: 400}, {time_s: 3, speed_rpm: 0, torque_nm: 0}]}
    expect: {verdict: CONDITIONAL, checks: {rated_life: WARN, life: SKIPPED}, limits: {rated_life: 122.4}}

  - name: The rated load gives the rated life
    model: RA-20EA-160
    duty: {segments: [{time_s: 2, speed_rpm: 15, torque_nm: 167}]}
    expect: {verdict: PASS, checks: {rated_life: PASS}}

  - name: A shorter life that the duty asks for stands
    model: RA-20EA-160
    duty: {segments: [{time_s: 2, speed_rpm: 15, torque_nm: 400}], required_life: {moving_hours: 100}}
    expect: {verdict: PASS, checks: {rated_life: SKIPPED}}

  - name: A torque above the rated one that is held at rest warns
    model: PQ030SS-361
    duty:
      segments: [{time_s: 4, speed_rpm: 8, torque_nm: 150}, {time_s: 600, speed_rpm: 0, torque_nm: -700}]
    expect: {verdict: CONDITIONAL, checks: {held_torque: WARN}, limits: {held_torque: 287}}

  - name: The rated torque may be held
    model: RA-20EA-160
    duty: {segments: &held [{time_s: 1, speed_rpm: 8, torque_nm: 300}, {time_s: 9, speed_rpm: 0, torque_nm: 167}]}
    expect: {checks: {held_torque: PASS}}

  - name: But not with a safety factor on it
    model: RA-20EA-160
    duty: {segments: *held, safety_factor: 1.1}
    expect: {checks: {held_torque: WARN}}

  - name: A recorded hold warns too
    model: RA-20EA-160
    recording: [{send: [{time_s: 4, speed_rpm: 8, torque_nm: 50}, {time_s: 60, torque_nm: 200}], repeat: 10}]
    expect: {checks: {held_torque: WARN}}

  - name: A small swing that is typed without signs gets a note
    model: RA-20EA-160
    duty: {segments: [{time_s: 0.3, speed_rpm: 2, torque_nm: 90}, {time_s: 0.3, speed_rpm: 2, torque_nm: -90}]}
    expect: {notes: [unsigned_speeds]}
