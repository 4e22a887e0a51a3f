name: aggregator-failure
description: >
  Pause the aggregators. No vote reaches a block, so finality stops although the other nodes run; it returns when they
  resume.
steps:
  - expect: { finality: advancing }
  - pause: { aggregators: true }
  - expect: { finality: stalled, for: 15 }
  - expect: { head: advancing }
  - expect: { finding: no-aggregator }
  - resume: all
  - expect: { finality: advancing }
  - expect: { agreement: true }
