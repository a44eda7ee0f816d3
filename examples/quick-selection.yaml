# A 750 W servo motor behind a ratio of about 70, in intermittent duty.
# The figures are those of the quick selection example in SEJIN iGB's catalogs.
quick_selection: {motor_torque_nm: 2.4, motor_speed_rpm: 3000, ratio: 70, duty_percent: 40}
required_life: {moving_hours: 6000}
