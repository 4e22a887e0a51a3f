name: crash-and-checkpoint-sync
description: >
  Kill a node that finality can do without, and let the chain move on. The node returns with no data, syncs from a
  peer's finalized state and follows the chain again.
steps:
  - expect: { finality: advancing }
  - kill: { count: 1, quorum: kept }
  - expect: { finding: node-down }
  - expect: { finality: advancing, for: 15 }
  - restart: { state: killed, fromCheckpoint: true }
  - expect: { finality: advancing }
  - expect: { agreement: true }
  - expect: { noFinding: finality-stalled }
