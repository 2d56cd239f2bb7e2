name: oledsim
description: Checks what an OLED module would show, annotates the pull request and keeps a report with the pictures.
branding:
  icon: monitor
  color: blue
inputs:
  check:
    description: The arguments of `oledsim check`, quoted as in a shell. Patterns such as tests/*.trace are expanded.
    required: true
  artifact:
    description: The name under which the report is kept. Each job of a matrix needs its own.
    default: oledsim-report
runs:
  using: composite
  steps:
    - id: key
      shell: bash
      run: python3 "$GITHUB_ACTION_PATH/frontends/action/check.py" key
      env:
        OLEDSIM_CHECK: ${{ inputs.check }}
    - uses: actions/cache@v4
      with:
        path: ~/.cache/oledsim-action
        key: ${{ steps.key.outputs.key }}
    - id: check
      shell: bash
      run: python3 "$GITHUB_ACTION_PATH/frontends/action/check.py" run
      env:
        OLEDSIM_CHECK: ${{ inputs.check }}
    - if: steps.check.outputs.report != ''
      uses: actions/upload-artifact@v4
      with:
        name: ${{ inputs.artifact }}
        path: ${{ steps.check.outputs.report }}
    - shell: bash
      run: exit "$STATUS"
      env:
        STATUS: ${{ steps.check.outputs.status }}
