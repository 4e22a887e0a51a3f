name: rolling-restart
description: >
  Restart every node with its data, one at a time. Each catches up before the next goes down, and the chain goes on
  finalizing.
steps:
  - expect: { finality: advancing }
  - restart: { nodes: all, rolling: true }
  - expect: { finality: advancing }
  - expect: { noFinding: finality-stalled }
