---
- name: Install the files and start the services
  spin_node_host:
    step: converge
    job: "{{ spin_node_job }}"
