# yaml-language-server: $schema=../../dist/validator-config.schema.json
# A template for remote hosts. 203.0.113.x are documentation addresses: put your servers' in their place.
# The p2p keys are public: replace each with the output of `openssl rand -hex 32`.
shuffle: roundrobin
deployment_mode: ansible
config:
  activeEpoch: 18
  keyType: "hash-sig"
  attestation_committee_count: 1
# The host of the checkpoint server and the explorer:
# tooling: { host: 203.0.113.99, user: root }
# Where every host sends its metrics and logs:
# observability:
#   remoteWrite: https://metrics.example.org/api/v1/write
#   loki: https://logs.example.org/loki/api/v1/push
# A row takes `ssh: { host, user, port }` when its SSH login is not the default user at enrFields.ip.
validators:
  - name: "zeam_0"
    privkey: "3d30e146d14a1d342277d824a04545b322a30d6e1bf0b04d6527f7062a55cdc0"
    enrFields:
      ip: "203.0.113.1"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: true
    count: 1
  - name: "ream_0"
    privkey: "e2bf115a09ae5bc20b1ad6333a9ac26fe0dec260fa99e6730ad52489df7bc04e"
    enrFields:
      ip: "203.0.113.2"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: false
    count: 1
  - name: "qlean_0"
    privkey: "1c6d062be57efe0fad5d91948d1db13aff6c18f91663c2c1323038b43af9a265"
    enrFields:
      ip: "203.0.113.3"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: false
    count: 1
  - name: "lantern_0"
    privkey: "64b3df43c2667a1e2700f83d0de2a2ca8bed3e46d6f46de1c37a53a53b88fba2"
    enrFields:
      ip: "203.0.113.4"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: false
    count: 1
  - name: "lighthouse_0"
    privkey: "5a0e94c63d2df13820383ae1d28b3eefdf49d67e78064b8ea3c8d012623fe7e3"
    enrFields:
      ip: "203.0.113.5"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: false
    count: 1
  - name: "grandine_0"
    privkey: "a5bd3bbe191c1f963f0b51ed01411252b0339ab2fe4b688c7d53ee63b05f4014"
    enrFields:
      ip: "203.0.113.6"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: false
    count: 1
  - name: "ethlambda_0"
    privkey: "b0e63ee1738d90d4b485cd9f29e5cb96b6eb06d2edad46c83086ba2d1e8cedea"
    enrFields:
      ip: "203.0.113.7"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: false
    count: 1
  - name: "gean_0"
    privkey: "b85f11fdc817659eddec738165a3094d5420e3309f9880c83bdd9cb91ec29cd2"
    enrFields:
      ip: "203.0.113.8"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: false
    count: 1
  - name: "peam_0"
    privkey: "1b7d8721fe8a7c50e7d0f2e12b1fe4a3a9134f98b7ce276ddbd702e707ccf712"
    enrFields:
      ip: "203.0.113.9"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: false
    count: 1
  - name: "nlean_0"
    privkey: "624acca6ca55e6ea3107b0c7962a03b04cff0b9be2d13da0091be94a8226333f"
    enrFields:
      ip: "203.0.113.10"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: false
    count: 1
