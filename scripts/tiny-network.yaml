# The cheapest genesis there is, for bytecode.mjs. No node ever runs on it.
shuffle: roundrobin
config: { activeEpoch: 1, keyType: hash-sig, keyScheme: blake2s }
validators:
  - name: sim_0
    privkey: "0000000000000000000000000000000000000000000000000000000000000001"
    enrFields: { ip: 127.0.0.1, quic: 9001 }
    metricsPort: 9002
    apiPort: 9003
    count: 1
