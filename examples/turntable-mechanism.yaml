# The turntable of turntable.yaml, stated by its dimensions: a disc that carries four workpieces.
mechanism:
  turntable:
    bodies:
      - {shape: cylinder, mass_kg: 180, diameter_mm: 1200}
      - {shape: block, mass_kg: 20, length_mm: 300, width_mm: 100, offset_mm: 500, count: 4}
    friction_coefficient: 0.015
    bearing_diameter_mm: 240
move: {angle_deg: 180, time_s: 2.5, cycle_time_s: 20, top_speed_rpm: 15}
required_life: {years: 5, hours_per_day: 12, days_per_year: 365}
