# TLS on every server, and PgBouncer from Debian, which the tests start in front of their own PostgreSQL.
need_service together
command -v pgbouncer >/dev/null || apt_install pgbouncer
