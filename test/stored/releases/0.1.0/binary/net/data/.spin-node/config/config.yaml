# Genesis Settings
GENESIS_TIME: 1797844003

# Chain Settings
ATTESTATION_COMMITTEE_COUNT: 1
MILLISECONDS_PER_SLOT: 1000

# Key Settings
ACTIVE_EPOCH: 6

# Validator Settings  
VALIDATOR_COUNT: 3

# List of Genesis Validators' Public Keys (attestation + proposal)
GENESIS_VALIDATORS:
  - attestation_pubkey: "d4baa6980c8711ac48b06be9231c8c3ae360469654baea13961ea59051c87151"
    proposal_pubkey: "f8f1bfb3aafc23d9f3ec4fb5442ae3129a7c07a0838bab78087d837046126dc1"
  - attestation_pubkey: "e102a07850001b3869d177edbcbea988d1fd7351f8754aa60220af9f8fe175eb"
    proposal_pubkey: "c118c6c32e330f080fdedb5e9bbee1277df341bd72d605893d48f93e295a3b62"
  - attestation_pubkey: "cebf513d6b21dbfcb47d51086bf175724a48ded3330253032a3eb24a125b1c6e"
    proposal_pubkey: "616d1d2c92722cdddfa558e822b5a17c33df1b2e3987c98ea0575adf1ffcd13e"
