# Neo4j Community from its Maven artifacts, with Bolt alone switched on.
need_java
neo4j_pom="$SERVICES_DIR/neo4j.pom.xml"
neo4j_jars="$CACHE/neo4j"
# The copy of the pom is written last, so it marks a complete download of this version.
if ! cmp -s "$neo4j_pom" "$neo4j_jars/pom.xml"; then
  command -v mvn >/dev/null || apt_install maven
  echo "Fetching Neo4j"
  rm -rf "$neo4j_jars"
  mvn --batch-mode --quiet --file "$neo4j_pom" -DoutputDirectory="$neo4j_jars" \
    org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies
  cp "$neo4j_pom" "$neo4j_jars/pom.xml"
fi

neo4j_port=$(free_port)
neo4j_home="$SCRATCH/neo4j"
need_certificates
mkdir -p "$neo4j_home/tls/trusted"
cp "$TEST_CERTIFICATES"/server.{pem,key} "$neo4j_home/tls"
cp "$TEST_CERTIFICATES/ca.pem" "$neo4j_home/tls/trusted"
cat >"$neo4j_home/neo4j.conf" <<CONF
server.default_listen_address=127.0.0.1
server.bolt.listen_address=127.0.0.1:$neo4j_port
server.bolt.advertised_address=127.0.0.1:$neo4j_port
server.bolt.tls_level=OPTIONAL
dbms.ssl.policy.bolt.enabled=true
dbms.ssl.policy.bolt.base_directory=$neo4j_home/tls
dbms.ssl.policy.bolt.private_key=server.key
dbms.ssl.policy.bolt.public_certificate=server.pem
dbms.ssl.policy.bolt.client_auth=REQUIRE
server.http.enabled=false
server.https.enabled=false
server.memory.pagecache.size=128m
db.tx_log.preallocate=false
dbms.security.auth_enabled=true
dbms.usage_report.enabled=false
CONF

launch neo4j java -Xmx1g -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -cp "$neo4j_jars/*" \
  --add-opens=java.base/{java.nio,java.io,sun.nio.ch}=ALL-UNNAMED \
  org.neo4j.server.CommunityEntryPoint --home-dir="$neo4j_home" --config-dir="$neo4j_home" --console-mode
await neo4j grep -q "Started\." "$SCRATCH/neo4j.log"
# A new server accepts its first password only for choosing another.
node -e 'const neo4j = require("neo4j-driver");
  const driver = neo4j.driver(process.argv[1], neo4j.auth.basic("neo4j", "neo4j"));
  const change = "ALTER CURRENT USER SET PASSWORD FROM $old TO $chosen";
  driver.session({ database: "system" }).run(change, { old: "neo4j", chosen: "loopback-secret" })
    .finally(() => driver.close())' "bolt://127.0.0.1:$neo4j_port"

export TEST_NEO4J_URL="bolt://neo4j:loopback-secret@127.0.0.1:$neo4j_port"
