# The pairs of features need both servers, whichever other suites are picked.
need_service mariadb
need_service neo4j
