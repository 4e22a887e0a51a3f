sim_0:
  - index: 0
    pubkey_hex: d4baa6980c8711ac48b06be9231c8c3ae360469654baea13961ea59051c87151
    privkey_file: validator_0_attester_key_sk.ssz
  - index: 0
    pubkey_hex: f8f1bfb3aafc23d9f3ec4fb5442ae3129a7c07a0838bab78087d837046126dc1
    privkey_file: validator_0_proposer_key_sk.ssz
  - index: 2
    pubkey_hex: cebf513d6b21dbfcb47d51086bf175724a48ded3330253032a3eb24a125b1c6e
    privkey_file: validator_2_attester_key_sk.ssz
  - index: 2
    pubkey_hex: 616d1d2c92722cdddfa558e822b5a17c33df1b2e3987c98ea0575adf1ffcd13e
    privkey_file: validator_2_proposer_key_sk.ssz

sim_1:
  - index: 1
    pubkey_hex: e102a07850001b3869d177edbcbea988d1fd7351f8754aa60220af9f8fe175eb
    privkey_file: validator_1_attester_key_sk.ssz
  - index: 1
    pubkey_hex: c118c6c32e330f080fdedb5e9bbee1277df341bd72d605893d48f93e295a3b62
    privkey_file: validator_1_proposer_key_sk.ssz
