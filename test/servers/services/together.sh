# The pairs of features need both servers, whichever other suites are picked.
[ -n "${TEST_MARIADB_URL:-}" ] || source "$SERVICES_DIR/mariadb.sh"
[ -n "${TEST_NEO4J_URL:-}" ] || source "$SERVICES_DIR/neo4j.sh"
