---
- name: Get the images
  spin_node_host:
    step: images
    job: "{{ spin_node_job }}"
  when: spin_node_job is defined

# In check mode too, copy would make a temporary folder on the host.
- name: Ship keys and binaries
  ansible.builtin.copy:
    src: "{{ spin_node_parcel }}"
    dest: "{{ spin_node_root }}/"
    mode: "0600"
    directory_mode: "0700"
  when: spin_node_parcel is defined and not ansible_check_mode
