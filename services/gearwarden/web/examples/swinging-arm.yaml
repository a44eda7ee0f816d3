# A 490 kg block that swings 90° about a horizontal axis, up and then down.
# The figures are those of the second selection example in Nabtesco's RA Series catalog.
mechanism:
  arm:
    bodies:
      - {shape: block, mass_kg: 490, length_mm: 500, width_mm: 500, offset_mm: 320}
move: {angle_deg: 90, time_s: 1.5, cycle_time_s: 20, top_speed_rpm: 15}
required_life: {years: 5, hours_per_day: 24, days_per_year: 365}
