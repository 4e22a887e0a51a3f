sim_0:
  - index: 0
    pubkey_hex: e795fb35d435829420913382f2dd84b8499c386e47af378319869a2c78ca0baa
    privkey_file: validator_0_attester_key_sk.ssz
  - index: 0
    pubkey_hex: be90b88fda3af8a46d0509a8125410145764327ff196567fd16c2eaebed23ec4
    privkey_file: validator_0_proposer_key_sk.ssz

sim_1:
  - index: 1
    pubkey_hex: fa31fac7dea076d4f471adf704f92591e8fcad24667a55da3d91ac440c7417ec
    privkey_file: validator_1_attester_key_sk.ssz
  - index: 1
    pubkey_hex: 4126f9eea0946196dc6edb8636d6e03305387a8a5123fadb214b818556da901a
    privkey_file: validator_1_proposer_key_sk.ssz
