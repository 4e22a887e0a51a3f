name: partition-and-heal
description: >
  Split the network so that neither side can finalize. Each builds a chain of its own; after the heal they agree on one,
  and finality returns.
steps:
  - expect: { finality: advancing }
  - partition: halves
  - expect: { finality: stalled, for: 15 }
  - expect: { head: advancing }
  - expect: { agreement: false }
  - heal: all
  - expect: { finality: advancing }
  - expect: { agreement: true }
