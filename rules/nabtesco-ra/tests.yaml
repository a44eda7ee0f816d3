format_version: 1

tests:
  - name: The catalogue's turntable example, without rounding
    model: RA-20EA-160
    duty:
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
      quantities:
        mean_speed_rpm: 12
        mean_torque_nm: 110.15
        life_moving_h: 30031
        life_years: 54.85
        allowed_shocks: 8497
        motor_stop_torque_nm: 2133
        motor_collision_torque_nm: 1200

  - name: A surface above 60 °C puts the warranty at risk
    model: RA-20EA-160
    axis: {delivered: 2025-12-01}
    timeline:
      - send: [{time_s: 10, surface_temperature_c: 60}]
        expect: {checks: {surface_temperature: PASS}, warranty: active}
      - send: [{time_s: 10, surface_temperature_c: 61}]
        expect:
          checks: {surface_temperature: FAIL}
          alerts: {surface_temperature: critical, warranty_at_risk: critical}
          warranty: at_risk
