# Genesis Settings
GENESIS_TIME: 1798090218

# Chain Settings
ATTESTATION_COMMITTEE_COUNT: 1
MILLISECONDS_PER_SLOT: 1000

# Key Settings
ACTIVE_EPOCH: 8

# Validator Settings  
VALIDATOR_COUNT: 2

# List of Genesis Validators' Public Keys (attestation + proposal)
GENESIS_VALIDATORS:
  - attestation_pubkey: "e795fb35d435829420913382f2dd84b8499c386e47af378319869a2c78ca0baa"
    proposal_pubkey: "be90b88fda3af8a46d0509a8125410145764327ff196567fd16c2eaebed23ec4"
  - attestation_pubkey: "fa31fac7dea076d4f471adf704f92591e8fcad24667a55da3d91ac440c7417ec"
    proposal_pubkey: "4126f9eea0946196dc6edb8636d6e03305387a8a5123fadb214b818556da901a"
