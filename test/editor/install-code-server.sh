#!/usr/bin/env bash
# Installs code-server (VS Code 1.100 in a browser) into the folder given, building its native modules from source
# so that nothing but the npm registry is needed. Needs g++, make, python3 and ripgrep.
set -euo pipefail
mkdir -p "$1" && cd "$1"
[ -e installed ] && exit 0

echo '{ "private": true }' > package.json
npm install --save-exact --ignore-scripts code-server@4.100.3 node-gyp@10
export PATH="$PWD/node_modules/.bin:$PATH"
npm_config_nodedir=$(dirname "$(dirname "$(readlink -f "$(command -v node)")")")
export npm_config_nodedir
npm_config_build_from_source=true npm rebuild argon2
(
  cd node_modules/code-server/lib/vscode
  npm install --ignore-scripts --omit=dev
  for module in node-pty @vscode/spdlog native-watchdog; do node-gyp rebuild -C "node_modules/$module"; done
  mkdir -p node_modules/@vscode/ripgrep/bin
  ln -sf "$(command -v rg)" node_modules/@vscode/ripgrep/bin/rg
)
touch installed
