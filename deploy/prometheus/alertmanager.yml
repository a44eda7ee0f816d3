# The receivers send nothing until you give them an address.
route:
  receiver: operations
  group_by: [alertname, job]
  routes:
    # Alerts about reducers, which the workers post.
    - matchers: ['service="gearwarden"', 'axis=~".+"']
      receiver: maintenance
      group_by: [installation, axis]
      group_wait: 10s
      repeat_interval: 24h

inhibit_rules:
  - source_matchers: ['alertname="GearwardenNotConsuming"']
    target_matchers: ['alertname=~"GearwardenFallingBehind|GearwardenNoTelemetry"']
    equal: [job]

receivers:
  - name: maintenance
  - name: operations
