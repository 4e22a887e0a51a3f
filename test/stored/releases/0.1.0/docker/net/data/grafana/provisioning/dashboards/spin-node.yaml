apiVersion: 1
providers:
  - name: spin-node
    type: file
    options:
      path: /data/dashboards
