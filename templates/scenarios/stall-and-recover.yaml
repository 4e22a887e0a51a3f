name: stall-and-recover
description: >
  Pause just enough non-aggregators to lose the supermajority. Finality stops while blocks go on, and returns when they
  resume.
steps:
  - expect: { finality: advancing }
  - pause: { aggregators: false, quorum: lost }
  - expect: { finality: stalled, for: 15 }
  - expect: { head: advancing }
  - expect: { finding: no-supermajority }
  - resume: all
  - expect: { finality: advancing }
  - expect: { agreement: true }
