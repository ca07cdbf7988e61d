# The oldest Node that `engines` allows, the oldest that sqlite3 allows, and the newest, all from npm.
node_package="node-$(node -p '`${process.platform === "darwin" && process.arch === "arm64" ? "bin-" : ""}${process.platform}-${process.arch}`')"
oldest_for() {
  node -p "require('./$1/package.json').engines.node.replace('>=', '').concat('.0').split('.').slice(0, 3).join('.')"
}
node_home="$CACHE/node-versions"
mkdir -p "$node_home"
npm install --prefix "$node_home" --silent --no-audit --no-fund --ignore-scripts --no-bin-links --no-save \
  "oldest@npm:$node_package@$(oldest_for .)" \
  "oldest-with-sqlite@npm:$node_package@$(oldest_for node_modules/sqlite3)" \
  "newest@npm:$node_package@latest"

export TEST_NODE_VERSIONS="$node_home/node_modules"
