# MariaDB from Debian. The -core packages hold the binaries and set up no system service.
PATH="$PATH:/usr/sbin"
if ! command -v mariadbd >/dev/null || ! command -v mariadb >/dev/null; then
  apt_install mariadb-server-core mariadb-client-core
fi

need_certificates
mariadb_port=$(free_port)
mariadb_flags=(--no-defaults --user="$(id -un)" --datadir="$SCRATCH/mariadb" --innodb-log-file-size=16M)
mariadb_client=(mariadb --no-defaults --socket="$SCRATCH/mariadb.sock" --user=root)

mariadb-install-db "${mariadb_flags[@]}" --auth-root-authentication-method=normal --skip-test-db --skip-name-resolve \
  >"$SCRATCH/mariadb.log" 2>&1 || { cat "$SCRATCH/mariadb.log" >&2; exit 1; }
launch mariadb mariadbd "${mariadb_flags[@]}" --bind-address=127.0.0.1 --port="$mariadb_port" --skip-name-resolve \
  --socket="$SCRATCH/mariadb.sock" --innodb-flush-log-at-trx-commit=0 --ssl-ca="$TEST_CERTIFICATES/ca.pem" \
  --ssl-cert="$TEST_CERTIFICATES/server.pem" --ssl-key="$TEST_CERTIFICATES/server.key"
await mariadb "${mariadb_client[@]}" -e "select 1"
"${mariadb_client[@]}" -e "create database test;
  create user tester@'127.0.0.1' identified by 'loopback-secret';
  grant all on *.* to tester@'127.0.0.1';
  create user certified@'127.0.0.1' require subject '/CN=certified';
  grant all on test.* to certified@'127.0.0.1';
  drop user if exists root@'127.0.0.1'"

export TEST_MARIADB_URL="mariadb://tester:loopback-secret@127.0.0.1:$mariadb_port/test"
