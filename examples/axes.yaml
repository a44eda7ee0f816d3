axes:
  - id: cell4.robot2.j2
    model: RA-80EC-121
    delivered: 2026-03-01
    labels: {line: cell4}
