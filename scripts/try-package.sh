#!/usr/bin/env bash
# Packs the built package into the given folder, lints it, and follows the README from it as a new user would.
# TEST_TARBALL names a package that is packed already.
set -euo pipefail
cd "$(dirname "$0")/.."

tarball=${TEST_TARBALL:-"$1/$(npm pack --silent --ignore-scripts --pack-destination "$1" | tail -1)"}
npx publint run "$tarball" --strict
npx attw "$tarball" --entrypoints .

mkdir "$1/new-user"
cd "$1/new-user"
echo '{}' > package.json
npm install --silent "$tarball"
npx bootwright init
npx bootwright validate --strict
npx bootwright run scripts/hello.ts | grep 'run number 1'

# The server drivers are optional, and so not installed here.
{ npx bootwright bootstrap db --set resources.db.adapter=pdo_pgsql 2>&1 || true; } | grep 'npm install pg'
