global:
  scrape_interval: 1s
scrape_configs:
  - job_name: sim_0
    static_configs:
      - targets:
          - 127.0.0.1:8081
        labels:
          node: sim_0
          client: sim
          subnet: "0"
          network: net
    metric_relabel_configs:
      - source_labels:
          - exported_client
        target_label: peer_client
      - action: labeldrop
        regex: exported_client
  - job_name: sim_1
    static_configs:
      - targets:
          - 127.0.0.1:8082
        labels:
          node: sim_1
          client: sim
          subnet: "0"
          network: net
    metric_relabel_configs:
      - source_labels:
          - exported_client
        target_label: peer_client
      - action: labeldrop
        regex: exported_client
  - job_name: spin-node/resources
    file_sd_configs:
      - files:
          - exporter.json
