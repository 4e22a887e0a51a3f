# Genesis Settings
GENESIS_TIME: 1798090228

# Chain Settings
ATTESTATION_COMMITTEE_COUNT: 1
MILLISECONDS_PER_SLOT: 1000

# Key Settings
ACTIVE_EPOCH: 8

# Validator Settings  
VALIDATOR_COUNT: 2

# List of Genesis Validators' Public Keys (attestation + proposal)
GENESIS_VALIDATORS:
  - attestation_pubkey: "2378713bf7d08f38e4677ddc7a3cd303a548bc9059bcf538c945362b4c2e4cd7"
    proposal_pubkey: "a3f1fa2ed9da2fbe98bcf813a16f0a5187d0ec4508b9c9bdca59a43826d56dd7"
  - attestation_pubkey: "0fa920995f80d8911272fd703de9fb6bca2dbf88e0d9ab2a76ec33f79faa4161"
    proposal_pubkey: "463c0446d7e9d53c0f7d09688587a2541833cbf9d959c795182ffab7ce3b1bea"
