# A duty without motion, to go with a trace or a live axis.
required_life: {years: 5, hours_per_day: 12}
emergency_stop: {torque_nm: 500, speed_rpm: 15, time_s: 0.05, count: 60}
