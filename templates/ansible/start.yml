---
- name: Make the hosts run the plan
  hosts: all
  gather_facts: false
  strategy: free
  tasks:
    - name: Run the role
      ansible.builtin.import_role:
        name: spin_node
        tasks_from: start
