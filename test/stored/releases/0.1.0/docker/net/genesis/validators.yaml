sim_0:
    - 0
sim_1:
    - 1
