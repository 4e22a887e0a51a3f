name: aggregator-failure
description: >
  Pause the aggregators, so that no vote reaches a block. Finality stops although the other nodes run, and returns when
  they resume.
steps:
  - expect: { finality: advancing }
  - pause: { aggregators: true }
  - expect: { finality: stalled, for: 15 }
  - expect: { head: advancing }
  - expect: { finding: no-aggregator }
  - resume: all
  - expect: { finality: advancing }
  - expect: { agreement: true }
