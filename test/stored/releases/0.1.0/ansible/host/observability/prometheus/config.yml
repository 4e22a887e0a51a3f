global:
  scrape_interval: 15s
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
          instance: 10.77.0.11
          type: app
          client_type: sim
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
          instance: 10.77.0.11
          type: app
          client_type: sim
    metric_relabel_configs:
      - source_labels:
          - exported_client
        target_label: peer_client
      - action: labeldrop
        regex: exported_client
  - job_name: node_exporter
    static_configs:
      - targets:
          - 127.0.0.1:9100
        labels:
          instance: 10.77.0.11
          network: net
          type: node
  - job_name: cadvisor
    static_configs:
      - targets:
          - 127.0.0.1:9098
        labels:
          instance: 10.77.0.11
          network: net
          type: docker
    metric_relabel_configs:
      - source_labels:
          - container_label_spin_node_node
        regex: sim_0
        target_label: node
        replacement: sim_0
      - source_labels:
          - container_label_spin_node_node
        regex: sim_0
        target_label: client
        replacement: sim
      - source_labels:
          - container_label_spin_node_node
        regex: sim_0
        target_label: subnet
        replacement: "0"
      - source_labels:
          - container_label_spin_node_node
        regex: sim_0
        target_label: network
        replacement: net
      - source_labels:
          - container_label_spin_node_node
        regex: sim_0
        target_label: client_type
        replacement: sim
      - source_labels:
          - container_label_spin_node_node
        regex: sim_1
        target_label: node
        replacement: sim_1
      - source_labels:
          - container_label_spin_node_node
        regex: sim_1
        target_label: client
        replacement: sim
      - source_labels:
          - container_label_spin_node_node
        regex: sim_1
        target_label: subnet
        replacement: "0"
      - source_labels:
          - container_label_spin_node_node
        regex: sim_1
        target_label: network
        replacement: net
      - source_labels:
          - container_label_spin_node_node
        regex: sim_1
        target_label: client_type
        replacement: sim
