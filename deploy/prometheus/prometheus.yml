global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files: [rules.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  # One job for each installation. The rules look for jobs whose names start with gearwarden.
  - job_name: gearwarden
    authorization:
      credentials_file: /run/secrets/prometheus-token
    static_configs:
      - targets: ["api:8080"]
