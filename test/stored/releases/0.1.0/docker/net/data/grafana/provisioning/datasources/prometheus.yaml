apiVersion: 1
datasources:
  - name: prometheus
    type: prometheus
    uid: P1809F7CD0C75ACF3
    access: proxy
    url: http://127.0.0.1:9090
    isDefault: true
    jsonData:
      timeInterval: 1s
