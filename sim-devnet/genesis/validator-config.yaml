# yaml-language-server: $schema=../../dist/validator-config.schema.json
# Four stand-in nodes with one-second slots. They need nothing but Node.js.
shuffle: roundrobin
deployment_mode: local
config:
  # Short-lived keys are quick to make. The stand-in signs nothing, so it runs on after they expire.
  activeEpoch: 13
  keyType: "hash-sig"
  keyScheme: blake2s
  generator: builtin
  # The stand-ins are up before the first block, which comes a slot after genesis.
  genesisOffset: 1
  secondsPerSlot: 1
validators:
  - name: "sim_0"
    privkey: "5e3a6948a52ac14889ecd3d9245cb66515a77b2502f6db507b624bae264a0c3f"
    enrFields:
      ip: "127.0.0.1"
      quic: 9201
    metricsPort: 8281
    apiPort: 5251
    isAggregator: true
    count: 1
  - name: "sim_1"
    privkey: "4c16cd536c3defd143418407016806b0bde502e43f1bba42ce1c688aa3f693a6"
    enrFields:
      ip: "127.0.0.1"
      quic: 9202
    metricsPort: 8282
    apiPort: 5252
    isAggregator: false
    count: 1
  - name: "sim_2"
    privkey: "49259c08809d10b21c5144b17606debc24490b0b4c75a48ec35a694dd260a535"
    enrFields:
      ip: "127.0.0.1"
      quic: 9203
    metricsPort: 8283
    apiPort: 5253
    isAggregator: false
    count: 1
  - name: "sim_3"
    privkey: "3802bca3cee0d8a90cf22f2df0e67939cf3913b8eb072c715a3e27cd6dee225d"
    enrFields:
      ip: "127.0.0.1"
      quic: 9204
    metricsPort: 8284
    apiPort: 5254
    isAggregator: false
    count: 1
