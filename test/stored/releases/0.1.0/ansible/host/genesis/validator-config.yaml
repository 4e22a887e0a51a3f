shuffle: roundrobin
deployment_mode: ansible
config:
  activeEpoch: 8
  keyType: hash-sig
validators:
  - name: "sim_0"
    privkey: "e51d234e870fd8e24a6f239339b18b1fd0c03eb08b5240731e6ad3f308324e51"
    enrFields:
      ip: "10.77.0.11"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: true
    count: 1
  - name: "sim_1"
    privkey: "d1df18d33fcdb360cf335e7ba33327612658ccbc372d748b064c0d1f0cb21fcc"
    enrFields:
      ip: "10.77.0.11"
      quic: 9002
    metricsPort: 8082
    apiPort: 5052
    isAggregator: false
    count: 1
