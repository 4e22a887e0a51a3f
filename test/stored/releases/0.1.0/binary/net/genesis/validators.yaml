sim_0:
    - 0
    - 2
sim_1:
    - 1
