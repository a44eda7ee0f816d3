# Whether an axis's telemetry can be believed. The pack `common` includes this one.
format_version: 1
pack: signal-health
title: The health of the signals
cites: Gearwarden

# A reading beyond these is held apart until a person confirms or dismisses it. Only the checks
# whose id starts with `implausible_` see it meanwhile.
quantities:
  believable_torque_nm:
    formula: 5 * momentary_torque_nm
    hidden: true
  believable_speed_rpm:
    formula: 30000 / working_ratio
    hidden: true
  believable_coldest_c:
    formula: -60
    hidden: true
  believable_hottest_c:
    formula: 200
    hidden: true

checks:
  - id: silent_axis
    title: No data arriving
    judges: [ledger]
    demand: silent_s
    limit: silent_after_s
    severity: warn
    unit: s
    source: silent_after_s of the axis
    message: No data has arrived for more than {limit}.
    advice: Check the machine and its gateway. Whatever the axis does meanwhile is not counted.

  - id: thin_coverage
    title: Gaps in the data
    judges: [window]
    demand: 100 - coverage_percent
    limit: 50
    severity: warn
    clear_after_s: 600
    unit: "%"
    source: signal health
    message: Data is missing for {demand} of the last ten minutes.
    advice: Send samples more often, or raise max_gap_s. Wear during a gap is not counted.

  - id: implausible_torque
    title: Implausible torque
    judges: [sample]
    demand: peak_torque_nm
    limit: believable_torque_nm
    severity: warn
    clear_after_s: 600
    unit: Nm
    source: signal health
    message: A torque of {demand} was reported. More than {limit} is not plausible for this reducer.
    advice: >-
      Check the signal's unit and scale. If negative values arrive as large positive ones, set
      signed_bits.

  - id: implausible_speed
    title: Implausible speed
    judges: [sample]
    demand: peak_input_speed_rpm
    limit: believable_speed_rpm * working_ratio
    severity: warn
    clear_after_s: 600
    unit: rpm
    source: signal health
    message: The reported speed would turn the input at {demand}. More than {limit} is not plausible.
    advice: >-
      Check that the speed is the reducer's output speed, in rpm. Often the motor's speed is sent by
      mistake.

  - id: implausible_temperature
    title: Implausible surface temperature
    judges: [sample]
    demand: surface_temperature_c
    floor: believable_coldest_c
    limit: believable_hottest_c
    severity: warn
    clear_after_s: 600
    unit: °C
    source: signal health
    advice: Check the sensor, and that the value is in °C and not in kelvin.

  - id: stuck_torque
    title: Frozen torque signal
    judges: [window]
    when: torque_range_nm == 0 and window_observed_s >= 570
    demand: speed_range_rpm
    limit: 1
    severity: warn
    clear_after_s: 600
    unit: rpm
    source: signal health
    message: The torque did not change at all for ten minutes, while the speed varied by {demand}.
    advice: Check the torque signal. A frozen value hides overloads and shocks.

  - id: clock_ahead
    title: Sender's clock ahead
    judges: [ledger]
    demand: clock_ahead_s
    limit: 86400
    severity: warn
    unit: s
    source: signal health
    message: The timestamps are {demand} in the future.
    advice: Set the sender's clock, and check that numeric timestamps are in seconds.

  - id: clock_stepped_back
    title: Sender's clock set back
    judges: [ledger]
    demand: clashing_samples
    limit: 0 if clashing_peaks > 0 else 2
    severity: warn
    source: signal health
    message: New samples arrived for time that was already counted.
    advice: >-
      The sender's clock was set back or restarted, or its readings arrive later than max_disorder_s
      allows. They are checked for overloads, but their wear is not counted. Set the clock. If it
      sends local time, set time.zone. Or set time.source to broker.

  - id: clock_frozen
    title: Sender's clock stopped
    judges: [ledger]
    demand: frozen_samples
    limit: 0
    severity: warn
    source: signal health
    message: The values change, but their timestamp does not.
    advice: No time or wear is counted. Repair the sender's clock, or set time.source to broker.

  - id: clock_coarse
    title: Coarse timestamps
    judges: [ledger]
    demand: shared_stamps
    limit: 0
    severity: warn
    source: signal health
    message: Several different samples have the same timestamp.
    advice: >-
      If samples have the same timestamp, only the last one counts toward wear. Send finer
      timestamps (in Telegraf, set json_timestamp_units to 1ms). If several axes use this tag, give
      each a "where" condition.

  - id: clock_unset
    title: Sender's clock not set
    judges: [ledger]
    demand: unset_stamps
    limit: 0
    severity: warn
    source: signal health
    message: The timestamps are from before the year 2000.
    advice: >-
      The sender's clock starts at 1970. After each restart its samples look like repeats, and their
      wear is not counted. Set the clock, or set time.source to broker.

  - id: mixed_senders
    title: Two devices feeding one signal
    judges: [ledger]
    demand: sender_changes
    limit: 3
    severity: warn
    source: signal health
    message: The signal has switched between devices {demand} times.
    advice: >-
      Two devices send the same tag, and their values are being mixed. Add a "where" to the signal,
      to name one of them.

  - id: torque_never_came
    title: Missing torque signal
    judges: [ledger]
    demand: speeds_without_torque
    limit: 0
    severity: warn
    source: signal health
    message: Speed readings arrive, but no torque ever has.
    advice: >-
      Nothing is counted without a torque. Check the torque's tag, or its path in the
      mapping. The tags that are sent are listed under Set up, Sources and tags.

  - id: speed_never_came
    title: Missing speed signal
    judges: [ledger]
    demand: torques_without_speed
    limit: 0
    severity: warn
    source: signal health
    message: Torque readings arrive, but no speed or position ever has.
    advice: >-
      Nothing is counted without a speed or a position. Check its tag, or its path in
      the mapping. The tags that are sent are listed under Set up, Sources and tags.

  - id: no_usable_data
    title: Only bad values arriving
    judges: [ledger]
    demand: unusable_s
    limit: silent_after_s
    severity: warn
    unit: s
    source: signal health
    message: For more than {limit}, every value has been empty or marked as bad.
    advice: >-
      Messages arrive, but without a usable speed and torque. Check the gateway's link to the
      controller. Whatever the axis does meanwhile is not counted.

  - id: never_reported
    title: No data since the axis was added
    judges: [ledger]
    demand: unreported_s
    limit: max(86400, silent_after_s)
    severity: warn
    unit: s
    source: signal health
    message: The axis was added more than {limit} ago, and no data has arrived for it.
    advice: >-
      Check that its id or its tags match what the machine sends. Under Set up, Check data
      shows what arrives.

  - id: suspect_data
    title: Suspect readings to decide on
    judges: [ledger]
    demand: suspect_readings
    limit: 0
    severity: warn
    source: signal health
    message: >-
      Readings that wait to be confirmed or dismissed: {demand}.
    advice: >-
      They look like error codes, such as 32767, or are implausible, so they are not counted yet.
      Confirm or dismiss them under Set up, Check data, and give the signal a valid range.

  - id: suspect_overload
    title: Extreme torque to decide on
    judges: [ledger]
    demand: suspect_overloads
    limit: 0
    source: signal health
    message: >-
      Extreme torque readings that wait to be confirmed or dismissed: {demand}.
    advice: >-
      This is a severe collision or a wrong unit, and it is not counted yet. Look at the machine,
      then confirm or dismiss it under Set up, Check data.

  - id: slow_sampling
    title: Samples too far apart
    judges: [ledger]
    demand: speed_step_percent if slowly_sampled_s >= 300 else 0
    limit: 50
    severity: warn
    hysteresis: 5
    unit: "%"
    source: signal health
    message: >-
      The speed typically changes by {demand} from one sample to the next. Up to {limit} is
      acceptable.
    advice: Peaks are missed, and the life may be far off. Send at least ten samples in each move.

  - id: stuck_signals
    title: Frozen speed and torque
    judges: [window]
    when: torque_range_nm == 0 and speed_range_rpm == 0 and window_observed_s >= 570
    demand: peak_speed_rpm
    limit: 1
    severity: warn
    clear_after_s: 600
    unit: rpm
    source: signal health
    message: Neither signal has changed at all for ten minutes, at a speed of {demand}.
    advice: >-
      A gateway that has lost its controller may repeat the last values, which count as running. If
      so, exclude that time under Set up, Check data.

  - id: all_zero
    title: Speed and torque at exactly zero
    judges: [window]
    # Up to an hour of it is the pause of a long cycle.
    when: peak_torque_nm == 0 and last_hour_peak_rpm == 0
    demand: window_observed_s
    limit: 570
    severity: warn
    silent: true
    delay_s: 600
    unit: s
    source: signal health
    advice: >-
      See signals_at_zero.

consequences:
  - id: signals_at_zero
    any: [all_zero.warn]
    alert: info
    title: Speed and torque have both read exactly zero for twenty minutes or more
    source: signal health
    advice: >-
      If the machine is switched off, all is well. If it is running, the gateway has lost its link
      and sends zeros, and the work is not counted.
