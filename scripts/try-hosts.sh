#!/usr/bin/env bash
# Runs test/hosts/app from the packed package under each host and package manager. It works in the given folder, and
# leaves the releases of Node there as node-22 and node-24. TEST_TARBALL names a package that is packed already.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
scratch=$(cd "$1" && pwd)
tarball=${TEST_TARBALL:-"$scratch/$(npm pack --silent --ignore-scripts --pack-destination "$scratch" | tail -1)"}
export npm_config_audit=false npm_config_fund=false npm_config_prefer_offline=true

failed=0
fetch() { npm install --silent --no-save --prefix "$scratch/$1" "${@:2}"; }
bin_of() { echo "$scratch/node-$1"/node_modules/node-*/bin; }
on_node() { PATH="$(bin_of "$1"):$PATH" "${@:2}"; }

# Makes a copy of the application and enters it. Kysely 0.29 has its Migrator elsewhere.
enter() {
  cp -r "$root/test/hosts/app" "$scratch/$1"
  cd "$scratch/$1"
  echo '{ "type": "module" }' > package.json
  echo "export { Migrator } from '$2';" > migrator.ts
  echo "import('bootwright').then(({ importFile }) => importFile('main.ts'));" > start.mjs
}

# The command must print ok and nothing else, not even a warning.
check() {
  local output
  if output=$("${@:2}" 2>&1) && [ "$output" = ok ]; then
    echo "ok: $1"
  else
    printf 'failed: %s\n%s\n' "$1" "$output"
    failed=1
  fi
}

types() { node "$root/node_modules/typescript/bin/tsc" --typeRoots "$root/node_modules/@types" && echo ok; }

covered() {
  npx vitest run --coverage --coverage.reporter=json-summary > vitest.log 2>&1 || { cat vitest.log; return 1; }
  node -p "Object.entries(require('./coverage/coverage-summary.json'))
    .some(([file, { lines }]) => file.endsWith('Plain.ts') && lines.covered > 0) ? 'ok' : 'the plugin has no coverage'"
}

platform=$(node -p 'process.platform + "-" + process.arch')
for release in 20.17 22 24; do fetch "node-$release" "node-$platform@$release"; done
fetch tools bun pnpm@10 tsx
tools=$scratch/tools/node_modules/.bin

enter oldest kysely
on_node 20.17 npm install --silent --ignore-scripts --engine-strict "$tarball"
check 'Node 20.17, with the kysely that npm chooses' on_node 20.17 node start.mjs

enter lean kysely
npm install --silent --ignore-scripts --omit=optional "$tarball"
check "without oxc's binary" node -e "import('bootwright').then(({ importFile }) => importFile('resources/Typed.ts'))
  .then((typed) => console.log(typed.default.init({ options: {} }).kind === 'typed' ? 'ok' : typed))"

enter npm kysely
npm install --silent --ignore-scripts "$tarball" kysely@0.28.2 vite@6 vitest@4 @vitest/coverage-v8@4
check "Node $(node -p process.versions.node)" node start.mjs
check 'Node 22' on_node 22 node main.ts
check 'Node 24' on_node 24 node main.ts
check 'tsx' "$tools/tsx" main.ts
check 'tsx on Node 24' on_node 24 "$tools/tsx" main.ts
check 'Bun' "$tools/bun" main.ts
echo "export default () => console.log('ok');" > job.ts
echo 'name = job' > job.ini
check 'the command under Bun' "$tools/bun" node_modules/bootwright/dist/cli.js run -c job.ini -e production job.ts
mkdir metadata
echo '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }' > metadata/tsconfig.json
echo "Object.assign(Reflect, { metadata: () => () => console.log('ok') }); class A { @((() => {}) as any) a!: 1; }" > metadata/a.ts
check 'metadata under tsx' "$tools/tsx" -e "import('bootwright').then(({ importFile }) => importFile('metadata/a.ts'))"
rm -r job.* metadata
check 'vitest, with a mock and coverage' covered
check 'the types of kysely 0.28' types
echo '{}' > package.json
check 'tsx, as CommonJS' "$tools/tsx" main.ts commonjs
check 'tsx on Node 24, as CommonJS' on_node 24 "$tools/tsx" main.ts commonjs

enter npm-latest kysely/migration
on_node 24 npm install --silent --ignore-scripts "$tarball" kysely@0.29
check 'kysely 0.29' on_node 24 node main.ts
check 'the types of kysely 0.29' types

for kysely in 0.28:kysely 0.29:kysely/migration; do
  enter "pnpm-${kysely%:*}" "${kysely#*:}"
  on_node 24 "$tools/pnpm" add --silent --ignore-scripts --store-dir "$scratch/store" "$tarball" "kysely@${kysely%:*}"
  check "pnpm, with kysely ${kysely%:*}" on_node 24 node main.ts
  check 'pnpm, and the types' types
done
exit $failed
