# yaml-language-server: $schema=../../dist/validator-config.schema.json
# One node of each client, on this machine. The p2p keys are public: keep this network off the internet.
shuffle: roundrobin
deployment_mode: local
config:
  activeEpoch: 18
  keyType: "hash-sig"
  attestation_committee_count: 1
# To run a build of your own:
# clients:
#   zeam: { mode: binary, binary: ../zeam/zig-out/bin/zeam }
validators:
  - name: "zeam_0"
    privkey: "a416d7401d8e7717fbb4871a0d413c263d16b61cd78b67647cc6a5e39cfa2350"
    enrFields:
      ip: "127.0.0.1"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: true
    count: 1
  - name: "ream_0"
    privkey: "bce2788cdadc6d7b55e0c47b2e24d3e44ca614af79e752c4654bfe1251c03b4c"
    enrFields:
      ip: "127.0.0.1"
      quic: 9002
    metricsPort: 8082
    apiPort: 5052
    isAggregator: false
    count: 1
  - name: "qlean_0"
    privkey: "f3daa11c65e1529851b8314c84f8234115ccfe87eb26aa76ce4e99c3ccbf6cdd"
    enrFields:
      ip: "127.0.0.1"
      quic: 9003
    metricsPort: 8083
    apiPort: 5053
    isAggregator: false
    count: 1
  - name: "lantern_0"
    privkey: "908c2a45c021bb13f6132f6c2008b1cf72e711196f147bc928e3fbb342bd42be"
    enrFields:
      ip: "127.0.0.1"
      quic: 9004
    metricsPort: 8084
    apiPort: 5054
    isAggregator: false
    count: 1
  - name: "lighthouse_0"
    privkey: "9201527c24229c6d0adeb7ed12b78cb0275852a33357f932558980f2278c6f00"
    enrFields:
      ip: "127.0.0.1"
      quic: 9005
    metricsPort: 8085
    apiPort: 5055
    isAggregator: false
    count: 1
  - name: "grandine_0"
    privkey: "748f89844429f1df52ee6872da2b56784c01a613f0779c3472e7559991318990"
    enrFields:
      ip: "127.0.0.1"
      quic: 9006
    metricsPort: 8086
    apiPort: 5056
    isAggregator: false
    count: 1
  - name: "ethlambda_0"
    privkey: "aad538383c6e6e1c7679dc5100e1cebbcbc9fd1e3300c3084d28b48d5c0e2c56"
    enrFields:
      ip: "127.0.0.1"
      quic: 9007
    metricsPort: 8087
    apiPort: 5057
    isAggregator: false
    count: 1
  - name: "gean_0"
    privkey: "e570ce4411263e6737eee9f9fcaaba16d4eb1eb56406477ec7a6577610f6dd9f"
    enrFields:
      ip: "127.0.0.1"
      quic: 9008
    metricsPort: 8088
    apiPort: 5058
    isAggregator: false
    count: 1
  - name: "peam_0"
    privkey: "03a477dc29644255a5520e2e9f7dc4ec34e98f4bf95b69d5875d5bf780fb18c2"
    enrFields:
      ip: "127.0.0.1"
      quic: 9009
    metricsPort: 8089
    apiPort: 5059
    isAggregator: false
    count: 1
  - name: "nlean_0"
    privkey: "bea4569d621d8278d8eed3fcc675a44db55d11d248a01daf53ed1891aad9e091"
    enrFields:
      ip: "127.0.0.1"
      quic: 9010
    metricsPort: 8090
    apiPort: 5060
    isAggregator: false
    count: 1
