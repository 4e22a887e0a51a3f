---
# Raw, because Python may be among the missing packages.
- name: Install the packages
  ansible.builtin.raw: >-
    apt-get update -qq &&
    DEBIAN_FRONTEND=noninteractive apt-get install -qq -y -o DPkg::Lock::Timeout=300
    {{ spin_node_packages | map('quote') | join(' ') }}
  changed_when: true
  when: spin_node_packages | length > 0

- name: Start Docker and set the firewall
  spin_node_host:
    step: prepare
    job: "{{ spin_node_job }}"
  when: not (ansible_check_mode and spin_node_packages | length > 0)
