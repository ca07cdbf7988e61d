#!/usr/bin/env bash
# Runs the tests that need installed servers. Arguments go to vitest.
#
# A suite is NAME.test.ts, with services/NAME.sh if it needs more than npm. Each such script is sourced in turn. It
# installs what is missing into $CACHE, may `launch` a server with its files in $SCRATCH and `await` it, and exports the
# variables that its tests read with `exported`. SERVICES="mariadb neo4j" prepares and runs only those suites.
set -euo pipefail

cd "$(dirname "$0")/../.."
SERVICES_DIR="$PWD/test/servers/services"
CACHE="$PWD/.cache/servers"
SCRATCH="$(mktemp -d)"
mkdir -p "$CACHE"
launched=()

stop_all() {
  # The servers' files are thrown away, so there is nothing to shut down gently.
  for pid in ${launched[@]+"${launched[@]}"}; do
    kill -KILL "$pid" 2>/dev/null || true
    wait "$pid" 2>/dev/null || true
  done
  rm -rf "$SCRATCH"
}
trap stop_all EXIT
trap 'exit 130' INT TERM HUP

# apt_install PACKAGE...
apt_install() {
  if ! command -v apt-get >/dev/null; then
    echo "These tests need $*. Install your system's equivalent and run them again." >&2
    exit 1
  fi
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
  echo "Installing $*"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" apt-get install -y -qq -o DPkg::Lock::Timeout=300 --no-install-recommends "$@" >/dev/null
}

# The major version of the Java on the PATH, or 0.
java_version() {
  { java -version 2>&1 || true; } | awk -F'[".]' '/ version "/ { major = $2 } END { print major + 0 }'
}

need_java() {
  [ "$(java_version)" -ge 17 ] || apt_install default-jre-headless
}

# Makes ca.pem, a server.pem for the address 127.0.0.1 alone, a client.pem for the user "certified", and a stranger.pem
# that signed none of them. Each has its .key, and locked.key is the client's under the password "sesame".
need_certificates() {
  [ -z "${TEST_CERTIFICATES:-}" ] || return 0
  command -v openssl >/dev/null || apt_install openssl
  export TEST_CERTIFICATES="$SCRATCH/certificates"
  mkdir "$TEST_CERTIFICATES"
  (
    cd "$TEST_CERTIFICATES"
    issue() { openssl req -x509 -newkey rsa:2048 -nodes -days 2 -keyout "$1.key" -out "$1.pem" -subj "/CN=$2" "${@:3}"; }
    signed=(-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE)
    issue ca authority
    issue stranger stranger
    issue server server "${signed[@]}" -addext subjectAltName=IP:127.0.0.1
    issue client certified "${signed[@]}"
    openssl pkey -in client.key -aes256 -passout pass:sesame -out locked.key
  ) 2>"$SCRATCH/openssl.log" || { cat "$SCRATCH/openssl.log" >&2; exit 1; }
}

free_port() {
  node -e 'const probe = net.createServer().listen(0, "127.0.0.1", () => {
    process.stdout.write(String(probe.address().port));
    probe.close();
  })'
}

# launch NAME COMMAND...: starts a server that is stopped when this script ends.
launch() {
  "${@:2}" >"$SCRATCH/$1.log" 2>&1 </dev/null &
  launched+=($!)
}

# await NAME COMMAND...: waits until the command succeeds, for the server that was launched last.
await() {
  local pid=${launched[${#launched[@]} - 1]} deadline=$((SECONDS + 300))
  until "${@:2}" >/dev/null 2>&1; do
    if ! kill -0 "$pid" 2>/dev/null || [ "$SECONDS" -ge "$deadline" ]; then
      echo "$1 did not start:" >&2
      tail -n 40 "$SCRATCH/$1.log" >&2
      exit 1
    fi
    sleep 0.5
  done
  echo "$1 is ready"
}

# need_service NAME: prepares it once, however many suites need it.
prepared=" "
need_service() {
  [[ "$prepared" != *" $1 "* ]] || return 0
  prepared+="$1 "
  source "$SERVICES_DIR/$1.sh"
}

for script in "$SERVICES_DIR"/*.sh; do
  service=$(basename "$script" .sh)
  if [[ -z "${SERVICES:-}" || " $SERVICES " == *" $service "* ]]; then need_service "$service"; fi
done
for suite in ${SERVICES:-}; do
  set -- "test/servers/$suite" "$@"
done

node build.config.js
# In the background, so that a signal to this script is handled at once.
node node_modules/vitest/vitest.mjs run --config test/servers/vitest.config.js "$@" &
tests=$!
trap 'kill "$tests" 2>/dev/null; exit 130' INT TERM HUP
wait "$tests"
