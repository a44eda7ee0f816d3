# The simulated fleet of `gearwarden up --demo`. None of these machines exists.
# A cycle is a list of [seconds, output rpm, output Nm]. Times of events count from the start.
history_days: 3
axes:
  - axis:
      id: demo.weld.robot1.j2
      model: RA-80EC-121
      labels: {line: weld}
      hours_run: 600
      life_used_before: 0.04
      design_duty:
        segments:
          - {time_s: 1, speed_rpm: 10, torque_nm: 1500}
          - {time_s: 2, speed_rpm: 20, torque_nm: 500}
          - {time_s: 1, speed_rpm: 10, torque_nm: -1200}
          - {time_s: 3, speed_rpm: 0, torque_nm: 300}
        required_life: {moving_hours: 2000}
    delivered_days_ago: 90
    cycle: [[1, 9, 1250], [2, 18, 420], [1, 9, -900], [3, 0, 300], [1, -9, -1100], [2, -18, 260], [1, -9, 980], [4, 0, 300]]
    surface_c: 35
    collision: {after_s: 4, torque_nm: 4400}
    service:
      - {days_ago: 4, kind: inspection, note: "Simulated: backlash and bolt torque as at delivery."}

  - axis: {id: demo.weld.robot1.j3, model: RA-40EA-120, labels: {line: weld}, hours_run: 600, life_used_before: 0.03}
    delivered_days_ago: 90
    cycle: [[1, 12, 610], [2, 24, 190], [1, 12, -450], [3, 0, 120], [1, -12, -560], [2, -24, 110], [1, -12, 500], [4, 0, 120]]
    surface_c: 33

  - axis: {id: demo.mill.magazine, model: RA-20EA-160, labels: {line: mill}, hours_run: 300, life_used_before: 0.01}
    delivered_days_ago: 60
    cycle: [[1, 7.5, 171], [2, 15, 5], [1, 7.5, -162], [16, 0, 0]]
    surface_c: 34
    heating: {after_s: 2, to_c: 68, c_per_s: 3}

  - axis: {id: demo.pack.picker.lift, model: PQ050MS-81, labels: {line: pack}, hours_run: 1100, life_used_before: 0.09}
    delivered_days_ago: 350
    cycle: [[1, 14, 330], [2, 28, 140], [1, 14, -120], [4, 0, 90], [1, -14, -200], [2, -28, 40], [1, -14, 260], [4, 0, 90]]
    surface_c: 44

  - axis: {id: demo.pack.palletiser.base, model: QXB-80E-121, labels: {line: pack}, hours_run: 900, life_used_before: 0.06}
    delivered_days_ago: 150
    cycle: [[1, 8, 1300], [3, 16, 380], [1, 8, -1000], [5, 0, 0], [1, -8, -1300], [3, -16, -380], [1, -8, 1000], [5, 0, 0]]
    surface_c: 36

  - axis: {id: demo.inspect.camera.tilt, model: SWG-UO-25-100, labels: {line: inspect}, hours_run: 4200, life_used_before: 0.31}
    delivered_days_ago: 500
    cycle: [[1, 8, 70], [2, 16, 30], [1, 8, -40], [2, 0, 20], [1, -8, -55], [2, -16, 12], [1, -8, 60], [2, 0, 20]]
    surface_c: 41
