shuffle: roundrobin
deployment_mode: local
config:
  activeEpoch: 8
  keyScheme: blake2s
  generator: builtin
  genesisOffset: 8
  secondsPerSlot: 1
  keyType: hash-sig
validators:
  - name: sim_0
    privkey: d5051f395f56f869435afd833597490e3e6816bf1e91beaba543eb57eeeccab4
    enrFields:
      ip: 127.0.0.1
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    count: 1
    isAggregator: true
  - name: sim_1
    privkey: a6d61ceea10697a5d5b6529b17dc8ca1d70256ab9a86a853babd2b2245056836
    enrFields:
      ip: 127.0.0.1
      quic: 9002
    metricsPort: 8082
    apiPort: 5052
    count: 1
    memory: 1g
