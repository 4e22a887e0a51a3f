sim_0:
  - index: 0
    pubkey_hex: 2378713bf7d08f38e4677ddc7a3cd303a548bc9059bcf538c945362b4c2e4cd7
    privkey_file: validator_0_attester_key_sk.ssz
  - index: 0
    pubkey_hex: a3f1fa2ed9da2fbe98bcf813a16f0a5187d0ec4508b9c9bdca59a43826d56dd7
    privkey_file: validator_0_proposer_key_sk.ssz

sim_1:
  - index: 1
    pubkey_hex: 0fa920995f80d8911272fd703de9fb6bca2dbf88e0d9ab2a76ec33f79faa4161
    privkey_file: validator_1_attester_key_sk.ssz
  - index: 1
    pubkey_hex: 463c0446d7e9d53c0f7d09688587a2541833cbf9d959c795182ffab7ce3b1bea
    privkey_file: validator_1_proposer_key_sk.ssz
