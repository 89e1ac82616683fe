name: Set up
description: Node, and on Linux what the scripts cannot install without root

runs:
  using: composite
  steps:
    - uses: actions/setup-node@v5
      with:
        # The oldest that the command line supports.
        node-version: 20
        package-manager-cache: false

    - name: Install the libraries and the virtual desktop
      if: runner.os == 'Linux'
      shell: bash
      run: |
        packages=$(node --input-type=module --eval "
          import { runtimePackages, testDesktopPackages } from './build/setup/debian-packages.js';
          console.log([...runtimePackages, ...testDesktopPackages].join(', '));")
        sudo apt-get update
        sudo apt-get satisfy --yes --no-install-recommends "$packages"

    - name: Let Chromium's sandbox start
      if: runner.os == 'Linux'
      shell: bash
      run: sudo sysctl --write kernel.apparmor_restrict_unprivileged_userns=0
