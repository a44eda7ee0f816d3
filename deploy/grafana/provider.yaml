apiVersion: 1
providers:
  - name: Gearwarden
    type: file
    options:
      path: /etc/grafana/dashboards
