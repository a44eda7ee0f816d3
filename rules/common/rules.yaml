# What holds whoever made the reducer: the user's own limits and the ledger's
# thresholds. Every vendor pack includes this one, and defines for it
# life_moving_h, tilt_arcmin, reducer_inertia_kgm2 and the consequence outside_ratings.
format_version: 1
pack: common
title: Rules for every reducer
cites: Gearwarden
includes: [signal-health, motor-drive]
# A pack that was written before these names were added may define them itself.
replaceable:
  [rated_life, held_torque, rated_life_h, case_ratio_step, turning_case_ratio, rest_torque_nm,
   regular_peak_nm, grease_fill_cc]

figures:
  case_output_ratio:
    about: Ask the vendor whether the case may turn with the flange fixed, and at what ratio.
  case_ratio_step:
    about: It is the ratio with the flange fixed, less the ratio in the model's code.
  rated_life_h:
    unit: h
    about: It is the life at the rated torque and speed.
  efficiency_percent:
    unit: "%"
    about: Ask the vendor for it at this duty's torque, speed and temperature.
  momentary_torque_nm:
    unit: Nm
    about: Ask the vendor for the limit in an emergency stop.
  efficiency_factor:
    about: The share of efficiency_percent that is left after losses which the catalog omits.
  grease_fill_cc:
    unit: cc
    about: It is the grease that one regreasing takes, as this reducer is mounted. The plan adds it up.

quantities:
  life_machine_h:
    formula: life_moving_h * 100 / duty_percent
    unit: h
  life_years:
    formula: life_machine_h / machine_hours_per_year
    unit: years
  required_life_h:
    formula: default(required_moving_h, required_years * machine_hours_per_year * duty_percent / 100)
    unit: h
  rest_torque_nm:
    formula: default(held_torque_nm, peak(torque_nm if speed_rpm == 0 else 0))
    hidden: true
  # On a running axis, a collision or an emergency stop is no part of the work.
  regular_peak_nm: {formula: "default(recurring_torque_nm, peak_torque_nm)", hidden: true}
  turning_case_ratio: {formula: "default(ratio + case_ratio_step, case_output_ratio)", hidden: true}
  # Where the case's ratio is not published, the flange's is near it, and case_output says so.
  working_ratio:
    formula: default(turning_case_ratio, ratio) if default(case_rotates, 0) else ratio
    hidden: true
  peak_input_speed_rpm:
    formula: peak_speed_rpm * working_ratio
    unit: rpm
  driving_efficiency:
    formula: efficiency_percent / 100 * min(default(efficiency_factor, 1), 1)
    hidden: true
  peak_input_torque_nm:
    formula: peak_torque_nm / working_ratio / driving_efficiency
    unit: Nm
  rms_input_torque_nm:
    formula: rms_torque_nm / working_ratio / driving_efficiency
    unit: Nm

checks:
  # What a duty leaves unsaid, and limits that the user sets

  - id: rated_life
    title: Life against the vendor's rated life
    watched_as: life_used
    when: not given(required_life_h)
    demand: rated_life_h
    limit: life_moving_h
    severity: warn
    unit: h
    source: the vendor's life formula
    message: The life is {limit}, less than the vendor's rated life of {demand}.
    advice: >-
      The duty states no required life. If a shorter life will do, enter it as required_life.
      Otherwise take the next size.

  # Only SEJIN limits a static torque, to the rated one. Warning of it for all is Gearwarden's choice.
  - id: held_torque
    title: Torque held at rest
    judges: [duty, window]
    when: rest_torque_nm > 0
    demand: rest_torque_nm
    limit: rated_torque_nm
    severity: warn
    clear_after_s: 1800
    unit: Nm
    source: the rated torque, as no life formula counts a load at rest
    advice: Ask the vendor, hold the load with a brake beyond the reducer, or take the next size.

  - id: nominal_ratio
    title: Deviation from the quick selection's ratio
    when: given(nominal_ratio)
    demand: 100 * abs(motor_ratio / nominal_ratio - 1)
    limit: 15
    sizes: false
    unit: "%"
    source: quick_selection.ratio in the duty
    advice: The load was worked out for a ratio of {nominal_ratio}. Take a ratio near it, or state this one.

  # Fixing the other member moves a coaxial reducer's ratio by exactly one.
  - id: case_output
    title: Change of ratio when the case turns
    when: default(case_rotates, 0)
    demand: abs(turning_case_ratio - ratio)
    limit: 1
    sizes: false
    source: fixed_member in the duty
    advice: The case_output_ratio that was supplied belongs to another ratio. Give it for this model.

  - id: tilt
    title: Tilt of the output
    demand: tilt_arcmin
    limit: max_tilt_arcmin
    unit: arcmin
    source: max_tilt_arcmin in the duty
    advice: Take a stiffer bearing or a larger frame, or shorten the overhang.

  # A measured load in place of a duty. These thresholds are Gearwarden's choice.

  - id: recorded_time
    title: Length of the recording
    when: given(recorded_s)
    demand: 300
    limit: recorded_s
    severity: warn
    sizes: false
    unit: s
    source: sizing from a measured load
    message: The recording lasts {limit}. At least {demand} are needed to judge the duty.
    advice: The verdict holds only if it covers a whole cycle with its pauses. Record for longer.

  - id: recorded_motion
    title: Motion in the recording
    when: given(recorded_moving_s)
    demand: 30
    limit: recorded_moving_s
    severity: warn
    sizes: false
    unit: s
    source: sizing from a measured load
    message: >-
      The axis moves for {limit} of the recording. At least {demand} are needed to judge the load.
    advice: The verdict holds only if it includes the heaviest move. Record more of the work.

  - id: recorded_sampling
    title: Sampling rate of the recording
    when: given(recorded_s)
    demand: recorded_step_percent
    limit: 50
    severity: warn
    sizes: false
    unit: "%"
    source: sizing from a measured load
    message: >-
      The speed typically changes by {demand} from one sample to the next. Up to {limit} is
      acceptable.
    advice: >-
      The samples are too far apart for this motion, so the true peaks may be far higher. Record at
      least ten samples in each move.

  - id: recorded_shocks
    title: Shocks in the recording
    when: given(recorded_s)
    demand: default(recorded_shocks, 0)
    limit: 0
    severity: warn
    sizes: false
    source: sizing from a measured load
    message: >-
      Shocks above the acceleration torque limit in the recording: {demand}.
    advice: >-
      They are judged as emergency stops that keep happening at this rate. If they are part of the
      normal work, take a frame whose acceleration limit is above them.

  # An axis against its design duty. Each limit is the most that the design cycle itself can
  # reach, wherever in it the window or the ledger starts; the margins are Gearwarden's choice.

  - id: design_wear
    title: Wear in ten minutes, compared with the design duty
    judges: [window]
    when: given(design_window_fatigue)
    demand: >-
      100 * cycle_mean_speed_rpm * window_observed_s / 60
      * mean(torque_nm, life_exponent) ** life_exponent / design_window_fatigue
    limit: 125
    severity: warn
    silent: true
    hysteresis: 10
    clear_after_s: 1800
    unit: "%"
    source: design_duty of the axis
    advice: Lower the torque or the speed.

  # Catches a long cycle whose pauses have shrunk, which no window can tell from its hardest part.
  - id: design_total_wear
    title: Total wear, compared with the design duty
    judges: [ledger]
    when: given(design_fatigue_per_s)
    demand: >-
      100 * drift_fatigue_load
      / (design_fatigue_per_s * max(drift_observed_s, 3600) + design_fatigue_lead)
    limit: 125
    severity: warn
    silent: true
    hysteresis: 10
    unit: "%"
    source: design_duty of the axis
    advice: Lower the torque, or lengthen the pauses.

  - id: design_torque
    title: Peak torque, compared with the design duty
    judges: [window]
    when: given(design_peak_torque_nm)
    demand: peak_torque_nm
    limit: 1.15 * design_peak_torque_nm
    severity: warn
    silent: true
    clear_after_s: 1800
    unit: Nm
    source: design_duty of the axis
    advice: Lower the load or the acceleration.

  - id: design_speed
    title: Peak speed, compared with the design duty
    judges: [window]
    when: given(design_peak_speed_rpm)
    demand: peak_speed_rpm
    limit: 1.15 * design_peak_speed_rpm
    severity: warn
    silent: true
    clear_after_s: 1800
    unit: rpm
    source: design_duty of the axis
    advice: Slow the axis.

  # An axis's totals. The vendor's formulas give them; warning at 80 % is Gearwarden's choice.

  - id: life_used
    title: Share of the rated life used
    judges: [ledger]
    demand: 100 * life_used
    warn_above: 80
    limit: 100
    hysteresis: 5
    unit: "%"
    source: the vendor's life formula, summed by Miner's rule
    advice: Order a replacement, and plan a stop to install it.

  - id: bearing_life_used
    title: Share of the main bearing's life used
    judges: [ledger]
    demand: 100 * bearing_life_used
    warn_above: 80
    limit: 100
    hysteresis: 5
    unit: "%"
    source: the vendor's bearing life formula, summed by Miner's rule
    advice: Order a replacement, and plan a stop to install it.

  - id: shock_budget
    title: Share of the shock budget used
    judges: [ledger]
    demand: 100 * shock_budget_used
    warn_above: 80
    limit: 100
    hysteresis: 5
    unit: "%"
    source: the vendor's allowed shock count, summed over the shocks seen
    advice: Find the cause of the shocks, measure the backlash and plan a replacement.

consequences:
  - id: above_design
    any: [design_wear.warn, design_total_wear.warn, design_torque.warn, design_speed.warn]
    alert: warning
    title: The load has risen above the design duty or the baseline
    source: design_duty of the axis
    advice: >-
      This is a change in load, and does not mean that the reducer is worn. Look for a heavier part, a
      faster cycle or rising friction. If the new load is permanent, see on the axis's page whether
      the reducer still suits it, and set a new design duty or baseline.

  - id: warranty_at_risk
    all: [outside_ratings, warranty.in_force]
    alert: critical
    latch: true
    title: The warranty is at risk
    source: the vendor's warranty covers use within the ratings
    advice: Remove the cause and keep the evidence. The vendor decides whether the warranty still holds.

  - id: warranty_ending
    all: [warranty.ending_soon]
    alert: warning
    title: The warranty ends soon
    source: within 30 days of a calendar limit, or past 90 % of the hours
    advice: Inspect the reducer now, and raise any claim while it is covered.

  - id: warranty_ended
    all: [warranty.ended]
    alert: info
    title: The warranty has ended
    source: the first limit of the warranty has been reached
    advice: Repairs are now at the owner's cost; review the spares.
