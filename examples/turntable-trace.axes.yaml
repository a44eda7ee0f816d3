# turntable-trace.csv is simulated: the cycle of turntable.yaml, back and forth for five minutes.
axes:
  - id: turntable
    signals:
      time: {column: time_s}
      speed: {column: speed_rpm}
      torque: {column: torque_nm}
