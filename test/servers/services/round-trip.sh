# The property test runs on every database.
source "$SERVICES_DIR/together.sh"
