# Nodes in six regions, most of them on home connections. Use it with `spin-node simulate --links worldwide`.
#
# The delays and shares are the defaults of geanlabs/lean-shadow-fuzzer (generate_shadow_topology.py, commit 0b5e524),
# so that results can be compared with its runs. They are its authors' model, not measurements. As there, each figure
# is the delay in one direction, which makes these links slower than most real ones.

# Each region names its share of the nodes, and its delay to itself and to the regions below it.
regions:
  us-east:
    share: 30
    latency: { us-east: 20ms, us-west: 60ms, europe: 80ms, asia: 150ms, south-america: 120ms, africa: 180ms }
  us-west:
    share: 15
    latency: { us-west: 20ms, europe: 130ms, asia: 110ms, south-america: 160ms, africa: 200ms }
  europe:
    share: 25
    latency: { europe: 15ms, asia: 100ms, south-america: 170ms, africa: 80ms }
  asia:
    share: 20
    latency: { asia: 20ms, south-america: 250ms, africa: 160ms }
  south-america:
    share: 5
    latency: { south-america: 25ms, africa: 220ms }
  africa:
    share: 5
    latency: { africa: 30ms }

# One bandwidth for all nodes, or several, each with its share of the nodes.
bandwidth: { 50mbit: 75, 100mbit: 20, 1gbit: 5 }

loss: 0%

# The seed places the nodes that are not listed here.
# nodes:
#   sim_0: { region: europe, bandwidth: 1gbit }
