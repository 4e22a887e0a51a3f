---
- name: Get everything slow onto the hosts, and touch nothing that runs
  hosts: all
  gather_facts: false
  strategy: free
  tasks:
    - name: Run the role
      ansible.builtin.import_role:
        name: spin_node
        tasks_from: stage
