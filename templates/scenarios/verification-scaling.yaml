name: verification-scaling
description: >
  Hold a stall while the attestation backlog grows. Measure the time to process a block and to verify its signatures
  against the number of attestations.
steps:
  - expect: { finality: advancing }
  - pause: { aggregators: false, quorum: lost }
  - measure: { for: 100, saveAs: verification-scaling }
  - expect: { finding: finality-stalled, within: 0 }
  - resume: all
  - expect: { finality: advancing }
