name: spin-node
description: Check that a Lean Ethereum devnet finalizes, that clients work together, or that a build is no slower.

inputs:
  command:
    description: What to run - devnet (the default), matrix or compare.
  clients:
    description: A network of these clients, such as "sim:4" or "zeam, ream:2", or the clients of a matrix.
  network-dir:
    description: A folder with genesis/validator-config.yaml, relative to the workspace. Give this or clients.
  image:
    description: NAME=IMAGE for a client or a node, one on each line.
  binary:
    description: NAME=PATH for a client or a node, one on each line.
  mode:
    description: docker or binary, for every node.
  pull:
    description: When to pull images - always, missing or never. By default all but local builds are refreshed.
  client-cmds:
    description: Folders with client plugins, one on each line.
  profile:
    description: The devnet generation, which picks image tags and the key scheme.
  subnets:
    description: The number of attestation subnets.
  key-life:
    description: Make keys in seconds that sign for only this long, such as 1h. Without it, full keys take minutes.
  offset:
    description: Seconds from the start to genesis, or auto to choose them from what the start has to do.
  finalized:
    description: The slot that every node must finalize. Without a scenario the default is 1.
  timeout:
    description: Seconds to wait for that slot (600), or for a network of matrix or compare to finalize (45 slots).
  scenario:
    description: A shipped scenario or a scenario file, played after that.
  against:
    description: For matrix - only the pairs with this client, and the solo legs.
  shard:
    description: For matrix - I/N, to run only the I-th of N shares of the legs.
  client:
    description: For compare - the client whose builds they are.
  baseline:
    description: For compare - the known build. It is a path if it starts with / or ., else an image.
  candidate:
    description: For compare - the new build.
  slots:
    description: For compare - the slots to measure in each round.
  rounds:
    description: For compare - how often each build runs. By default, until the verdict is settled.
  threshold:
    description: For compare - the smallest change that counts, such as 10%.
  seconds-per-slot:
    description: For matrix and compare - longer slots, for provers on a small runner.
  key-cache:
    description: Keep the validator keys of a local network in GitHub's cache.
    default: "true"
  sudo:
    description: Reach Docker and nftables through sudo. A partition needs it.
    default: "false"
  artifact-name:
    description: The name of the artifact that is uploaded on failure. By default it is unique in the run.

outputs:
  finalized:
    description: The finalized slot at the end.
    value: ${{ steps.run.outputs.finalized }}
  verdict:
    description: passed or failed. For compare it is regression, improvement, no-change or inconclusive.
    value: ${{ steps.run.outputs.verdict }}
  bundle:
    description: After a failure, the path of the bundle. In a matrix it is that of the first failed leg.
    value: ${{ steps.run.outputs.bundle }}
  results:
    description: The folder with the bundles and the reports.
    value: ${{ steps.run.outputs.results }}

# Inputs reach the program as variables, never as text in a script.
runs:
  using: composite
  steps:
    - name: Build spin-node
      shell: bash
      run: sh "$GITHUB_ACTION_PATH/spin-node.sh" --version

    - name: Check the inputs
      id: plan
      shell: bash
      run: node "$GITHUB_ACTION_PATH/dist/cli/bin/action.js" plan
      env:
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_CLIENTS: ${{ inputs.clients }}
        INPUT_NETWORK_DIR: ${{ inputs.network-dir }}
        INPUT_IMAGE: ${{ inputs.image }}
        INPUT_BINARY: ${{ inputs.binary }}
        INPUT_MODE: ${{ inputs.mode }}
        INPUT_PULL: ${{ inputs.pull }}
        INPUT_CLIENT_CMDS: ${{ inputs.client-cmds }}
        INPUT_PROFILE: ${{ inputs.profile }}
        INPUT_SUBNETS: ${{ inputs.subnets }}
        INPUT_KEY_LIFE: ${{ inputs.key-life }}
        INPUT_OFFSET: ${{ inputs.offset }}
        INPUT_FINALIZED: ${{ inputs.finalized }}
        INPUT_TIMEOUT: ${{ inputs.timeout }}
        INPUT_SCENARIO: ${{ inputs.scenario }}
        INPUT_AGAINST: ${{ inputs.against }}
        INPUT_SHARD: ${{ inputs.shard }}
        INPUT_CLIENT: ${{ inputs.client }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_CANDIDATE: ${{ inputs.candidate }}
        INPUT_SLOTS: ${{ inputs.slots }}
        INPUT_ROUNDS: ${{ inputs.rounds }}
        INPUT_THRESHOLD: ${{ inputs.threshold }}
        INPUT_SECONDS_PER_SLOT: ${{ inputs.seconds-per-slot }}
        INPUT_KEY_CACHE: ${{ inputs.key-cache }}
        INPUT_SUDO: ${{ inputs.sudo }}

    - name: Restore the keys
      id: keys
      if: steps.plan.outputs.cache-key != ''
      uses: actions/cache/restore@v5
      with:
        path: ${{ steps.plan.outputs.cache-dir }}
        key: ${{ steps.plan.outputs.cache-key }}
        restore-keys: ${{ steps.plan.outputs.cache-prefix }}

    - name: Run the nodes
      id: run
      shell: bash
      # With exec, the signal of a cancelled job reaches the program, which stops the nodes.
      run: exec node "$GITHUB_ACTION_PATH/dist/cli/bin/action.js" run
      env:
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_CLIENTS: ${{ inputs.clients }}
        INPUT_NETWORK_DIR: ${{ inputs.network-dir }}
        INPUT_IMAGE: ${{ inputs.image }}
        INPUT_BINARY: ${{ inputs.binary }}
        INPUT_MODE: ${{ inputs.mode }}
        INPUT_PULL: ${{ inputs.pull }}
        INPUT_CLIENT_CMDS: ${{ inputs.client-cmds }}
        INPUT_PROFILE: ${{ inputs.profile }}
        INPUT_SUBNETS: ${{ inputs.subnets }}
        INPUT_KEY_LIFE: ${{ inputs.key-life }}
        INPUT_OFFSET: ${{ inputs.offset }}
        INPUT_FINALIZED: ${{ inputs.finalized }}
        INPUT_TIMEOUT: ${{ inputs.timeout }}
        INPUT_SCENARIO: ${{ inputs.scenario }}
        INPUT_AGAINST: ${{ inputs.against }}
        INPUT_SHARD: ${{ inputs.shard }}
        INPUT_CLIENT: ${{ inputs.client }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_CANDIDATE: ${{ inputs.candidate }}
        INPUT_SLOTS: ${{ inputs.slots }}
        INPUT_ROUNDS: ${{ inputs.rounds }}
        INPUT_THRESHOLD: ${{ inputs.threshold }}
        INPUT_SECONDS_PER_SLOT: ${{ inputs.seconds-per-slot }}
        INPUT_KEY_CACHE: ${{ inputs.key-cache }}
        INPUT_SUDO: ${{ inputs.sudo }}

    # Also after a failure: keys take far longer to make than a client takes to crash.
    - name: Save the keys
      if: always() && steps.run.outputs.has-keys == 'true' && steps.plan.outputs.cache-key != '' && steps.keys.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ steps.plan.outputs.cache-dir }}
        key: ${{ steps.plan.outputs.cache-key }}

    - name: Upload the bundles
      if: always() && steps.run.outputs.bundle != ''
      uses: actions/upload-artifact@v7
      with:
        name: ${{ inputs.artifact-name || steps.run.outputs.artifact-name }}
        path: ${{ steps.run.outputs.results }}
