shuffle: roundrobin
deployment_mode: local
config:
  activeEpoch: 6
  keyType: "hash-sig"
  keyScheme: blake2s
  generator: builtin
  genesisOffset: 3
  secondsPerSlot: 1
validators:
  - name: "sim_0"
    privkey: "5e3a6948a52ac14889ecd3d9245cb66515a77b2502f6db507b624bae264a0c3f"
    enrFields:
      ip: "127.0.0.1"
      quic: 9701
    metricsPort: 29411
    apiPort: 29421
    isAggregator: true
    count: 2
  - name: "sim_1"
    privkey: "4c16cd536c3defd143418407016806b0bde502e43f1bba42ce1c688aa3f693a6"
    enrFields:
      ip: "127.0.0.1"
      quic: 9702
    metricsPort: 29412
    apiPort: 29422
    isAggregator: false
    count: 1
  - name: "sim_2"
    privkey: "49259c08809d10b21c5144b17606debc24490b0b4c75a48ec35a694dd260a535"
    enrFields:
      ip: "127.0.0.1"
      quic: 9703
    metricsPort: 29413
    apiPort: 29423
    isAggregator: false
    count: 0
