# The simulated plant of `gearwarden up --demo`. None of these machines exists.
# A cycle is a list of [seconds, output rpm, output Nm]; no segment may last over a minute.
# The worker counts the history at the first start, which takes longer with each day of it.
history_days: 80
axes:
  # A six-axis robot, which collides a few seconds after each start.
  - axis:
      id: demo.weld.robot1.j1
      model: RA-160EC-129
      serial_number: SIM-24137
      labels: &robot1 {site: Demo works, line: weld, machine: Robot 1, machine_serial: SIM-R-0417}
      hours_run: 1000
      life_used_before: 0.02
      service_intervals:
        - {name: cables, work: Check the cable harness, hours: 1200}
    tag: Weld.Robot1.J1
    delivered_days_ago: 90
    history_days: 32
    cycle: [[6, 3, 1900], [12, 6, 520], [6, 3, -1500], [18, 0, 40], [6, -3, -1900], [12, -6, -520], [6, -3, 1500], [24, 0, -40]]
    surface_c: 33
    collision: {after_s: 2, torque_nm: 5200}
    service: &inspected
      - {days_ago: 30, kind: inspection, note: "Simulated: backlash and bolt torque as at delivery."}

  - axis:
      id: demo.weld.robot1.j2
      model: RA-80EC-121
      serial_number: SIM-24174
      labels: *robot1
      hours_run: 600
      life_used_before: 0.04
      design_duty:
        segments:
          - {time_s: 1, speed_rpm: 10, torque_nm: 1500}
          - {time_s: 2, speed_rpm: 20, torque_nm: 500}
          - {time_s: 1, speed_rpm: 10, torque_nm: -1200}
          - {time_s: 3, speed_rpm: 0, torque_nm: 300}
        required_life: {moving_hours: 2000}
    tag: Weld.Robot1.J2
    delivered_days_ago: 90
    cycle: [[6, 3, 1250], [12, 6, 420], [6, 3, -900], [18, 0, 300], [6, -3, -1100], [12, -6, 260], [6, -3, 980], [24, 0, 300]]
    surface_c: 35
    collision: {after_s: 2, torque_nm: 4400}
    service:
      - {days_ago: 52, kind: regreasing, note: "Simulated: first grease change."}
      - {days_ago: 30, kind: inspection, note: "Simulated: backlash and bolt torque as at delivery."}

  - axis: {id: demo.weld.robot1.j3, model: RA-40EA-120, serial_number: SIM-24211, labels: *robot1, hours_run: 1000, life_used_before: 0.03}
    tag: Weld.Robot1.J3
    delivered_days_ago: 90
    history_days: 32
    cycle: [[6, 4, 610], [12, 8, 190], [6, 4, -450], [18, 0, 120], [6, -4, -560], [12, -8, 110], [6, -4, 500], [24, 0, 120]]
    surface_c: 33
    collision: {after_s: 2, torque_nm: 1650}
    service: *inspected

  - axis: {id: demo.weld.robot1.j4, model: CSG-32-100-2UH, serial_number: SIM-24248, labels: *robot1, hours_run: 1090, life_used_before: 0.01}
    tag: Weld.Robot1.J4
    delivered_days_ago: 90
    history_days: 21
    cycle: [[24, 9, 120], [18, 0, 35], [24, -9, -90], [24, 0, 35]]
    surface_c: 37

  - axis: {id: demo.weld.robot1.j5, model: CSG-25-100-2UH, serial_number: SIM-24285, labels: *robot1, hours_run: 1090, life_used_before: 0.02}
    tag: Weld.Robot1.J5
    delivered_days_ago: 90
    history_days: 21
    cycle: [[24, 8, 70], [18, 0, 30], [24, -8, -45], [24, 0, 30]]
    surface_c: 38
    collision: {after_s: 2, torque_nm: 310}

  - axis: {id: demo.weld.robot1.j6, model: CSG-20-100-2UH, serial_number: SIM-24322, labels: *robot1, hours_run: 1090, life_used_before: 0.01}
    tag: Weld.Robot1.J6
    delivered_days_ago: 90
    history_days: 21
    cycle: [[24, 14, 28], [18, 0, 4], [24, -14, -26], [24, 0, 4]]
    surface_c: 36

  # Its friction rises, and its life is nearly used up.
  - axis:
      id: demo.weld.positioner.turn
      model: RA-80EC-121
      serial_number: SIM-24359
      labels: {site: Demo works, line: weld, machine: Positioner}
      hours_run: 22000
      grease_hours_run: 2000
      life_used_before: 0.85
    tag: Weld.Positioner.Turn
    delivered_days_ago: 2500
    cycle: [[30, 8, 700], [20, 0, 150], [30, -8, -660], [20, 0, 150]]
    surface_c: 36
    drift: {baseline_days_ago: 45, from_days_ago: 14, percent: 26}

  # It overheats.
  - axis:
      id: demo.mill.magazine
      model: RA-20EA-160
      serial_number: SIM-24396
      labels: {site: Demo works, line: mill, machine: Machining center}
      hours_run: 300
      life_used_before: 0.01
    tag: Mill.Center.Magazine
    delivered_days_ago: 60
    history_days: 21
    cycle: [[3, 7.5, 171], [6, 15, 5], [3, 7.5, -162], [48, 0, 0]]
    surface_c: 34
    heating: {after_s: 0, to_c: 68, c_per_s: 3, warming_h: 5, warming_c: 22}

  # Its warranty is about to end.
  - axis:
      id: demo.pack.picker.lift
      model: PQ050MS-81
      serial_number: SIM-24433
      labels: &picker {site: Demo works, line: pack, machine: Picker}
      hours_run: 1100
      life_used_before: 0.09
    tag: Pack.Picker.Lift
    delivered_days_ago: 350
    history_days: 21
    cycle: [[6, 14, 330], [12, 28, 140], [6, 14, -120], [24, 0, 90], [6, -14, -200], [12, -28, 40], [6, -14, 260], [24, 0, 90]]
    surface_c: 44

  # The gateway froze twice. The later hour is still to be excluded.
  - axis: {id: demo.pack.picker.swing, model: PQ050MS-81, serial_number: SIM-24470, labels: *picker, hours_run: 400, life_used_before: 0.02}
    tag: Pack.Picker.Swing
    delivered_days_ago: 120
    history_days: 21
    cycle: [[6, 14, 480], [12, 22, 90], [6, 14, -300], [24, 0, 0], [6, -14, -420], [12, -22, -90], [6, -14, 300], [24, 0, 0]]
    surface_c: 42
    bad_hours:
      - {days_ago: 9, hour: 14, excluded_for: "Simulated: the gateway repeated its last values."}
      - {days_ago: 1, hour: 10}

  # Its belt is overdue, and its grease is nearly due.
  - axis:
      id: demo.pack.palletiser.base
      model: QXB-80E-121
      serial_number: SIM-24507
      labels: {site: Demo works, line: pack, machine: Palletiser}
      hours_run: 19200
      life_used_before: 0.46
      service_intervals:
        - {name: belt, work: Tension the belt, hours: 250, last_done_at_h: 19200}
        - {name: bolts, work: Check the base bolts, hours: 1000, last_done_at_h: 19000}
    tag: Pack.Palletiser.Base
    delivered_days_ago: 2200
    history_days: 39
    cycle: [[6, 2.7, 1300], [18, 5.3, 380], [6, 2.7, -1000], [30, 0, 0], [6, -2.7, -1300], [18, -5.3, -380], [6, -2.7, 1000], [30, 0, 0]]
    surface_c: 36
    service:
      - {days_ago: 38, kind: inspection, intervals: [belt], note: "Simulated: belt tensioned."}

  - axis:
      id: demo.inspect.camera.tilt
      model: SWG-UO-25-100
      serial_number: SIM-24544
      labels: {site: Demo works, line: inspect, machine: Camera station}
      hours_run: 4200
      life_used_before: 0.31
    tag: Inspect.Camera.Tilt
    delivered_days_ago: 500
    history_days: 14
    cycle: [[6, 2.7, 70], [12, 5.3, 30], [6, 2.7, -40], [12, 0, 20], [6, -2.7, -55], [12, -5.3, 12], [6, -2.7, 60], [12, 0, 20]]
    surface_c: 41

# A second robot, for the user to connect. These models suit its load.
unconnected:
  - axis: {id: demo.weld.robot2.j1, model: RA-160EC-129}
    tag: Weld.Robot2.J1
    delivered_days_ago: 0
    cycle: [[3, 4, 1700], [6, 8, 480], [3, 4, -1400], [8, 0, 30], [3, -4, -1700], [6, -8, -480], [3, -4, 1400], [8, 0, -30]]
    surface_c: 31

  - axis: {id: demo.weld.robot2.j2, model: RA-80EC-121}
    tag: Weld.Robot2.J2
    delivered_days_ago: 0
    cycle: [[3, 3, 1150], [6, 6, 400], [3, 3, -850], [8, 0, 280], [3, -3, -1000], [6, -6, 240], [3, -3, 900], [8, 0, 280]]
    surface_c: 32

  - axis: {id: demo.weld.robot2.j3, model: RA-40EA-120}
    tag: Weld.Robot2.J3
    delivered_days_ago: 0
    cycle: [[3, 4, 560], [6, 8, 170], [3, 4, -420], [8, 0, 110], [3, -4, -520], [6, -8, 100], [3, -4, 460], [8, 0, 110]]
    surface_c: 31
