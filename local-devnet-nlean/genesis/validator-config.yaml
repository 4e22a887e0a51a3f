# yaml-language-server: $schema=../../dist/validator-config.schema.json
# Four nlean nodes, under the folder name, node names and ports that nlean's instructions expect.
# The p2p keys are public: keep this network off the internet.
shuffle: roundrobin
deployment_mode: local
config:
  activeEpoch: 18
  keyType: "hash-sig"
validators:
  - name: "nlean_0"
    privkey: "2456c81811cd5415656e76652ea7c621fd5d875ead7607ea3d42a14bfb42a36d"
    enrFields:
      ip: "127.0.0.1"
      quic: 9101
    metricsPort: 18081
    apiPort: 5052
    isAggregator: false
    count: 1
  - name: "nlean_1"
    privkey: "ef1fdaabd857808b5bbfc0eab6b2e6095960fc977937bc1ed6103d4b357db899"
    enrFields:
      ip: "127.0.0.1"
      quic: 9102
    metricsPort: 18082
    apiPort: 5053
    isAggregator: true
    count: 1
  - name: "nlean_2"
    privkey: "6bce233a9a00bb0662e12f6d41d084dff25f7852dbae496546d3cfb49f04aa3a"
    enrFields:
      ip: "127.0.0.1"
      quic: 9103
    metricsPort: 18083
    apiPort: 5054
    isAggregator: false
    count: 1
  - name: "nlean_3"
    privkey: "b654958a37a568439aa09784a4b4499320757e37cb29d281a82e52cdbde6fb14"
    enrFields:
      ip: "127.0.0.1"
      quic: 9104
    metricsPort: 18084
    apiPort: 5055
    isAggregator: false
    count: 1
