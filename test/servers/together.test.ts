// The pairs of test/together that need an installed server.
import { FEATURES, testPairs } from "../together/pairs.js";
import { exported } from "./exported.js";

const SERVERS = { mariadb: exported("TEST_MARIADB_URL"), neo4j: exported("TEST_NEO4J_URL") };

const withOthers = Object.keys(SERVERS).flatMap((server) => FEATURES.map((feature) => [feature, server]));
testPairs([...withOthers, Object.keys(SERVERS)], SERVERS);
