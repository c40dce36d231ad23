#!/usr/bin/env bash
# Installs what the tests need, then runs lint, type check, build and every set of tests. Arguments go to vitest.
set -euo pipefail
cd "$(dirname "$0")/.."

# Debian starts some of these as services, on ports below 10000. The tests take theirs from 10000 up.
packages=(snmp snmpd snmptrapd iproute2 nftables traceroute redis-server openssl faketime prometheus
  prometheus-alertmanager chromium smitools git procps util-linux mount tzdata)

missing=()
for package in "${packages[@]}"; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
if ((${#missing[@]})); then
  echo "Installing Debian packages: ${missing[*]}"
  as_root=()
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

npm ci --no-audit --no-fund --ignore-scripts
npm run lint
npm run typecheck
npm run build
npx vitest run "$@"
